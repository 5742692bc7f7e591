/** What the page's address holds. The file is named by its path, since its index can change. */
export interface Address {
  file: string;
  thread?: string;
  /** A fragment, as a link in a document writes it. */
  heading?: string;
}

export function readAddress(search = location.search): Address {
  const { file = "", thread, heading } = Object.fromEntries(new URLSearchParams(search));
  return { file, thread, heading };
}

export function hrefOf({ file, thread, heading }: Address): string {
  const query = new URLSearchParams({ file });
  if (thread) query.set("thread", thread);
  if (heading) query.set("heading", heading);
  return `?${query.toString().replaceAll("%2F", "/")}`;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // "100%.md" is not encoded at all.
    return text;
  }
}

const urlOf = (path: string): URL =>
  new URL(path.split("/").map(encodeURIComponent).join("/"), "file:///");

/** Where a link in the file `from` leads, if that is one of `paths`. */
export function addressOfLink(link: string, from: string, paths: string[]): Address | undefined {
  const url = URL.parse(link, urlOf(from));
  if (!url || url.host) return undefined;
  const file = paths.find((path) => decode(urlOf(path).pathname) === decode(url.pathname));
  return file === undefined ? undefined : { file, heading: decode(url.hash.slice(1)) };
}
