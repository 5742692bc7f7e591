import { isWithin, type Span } from "../support/splice.js";
import { type Body, perBody } from "./body.js";
import { spanOf } from "./nodes.js";

export interface Link {
  url: string;
  at: Span;
}

/** Links and images where they are used: a definition that nothing uses leads nowhere. */
export const linksOf = perBody((body: Body): Link[] => {
  const urls = new Map(
    body
      .nodes("definition")
      .toReversed()
      .map(({ identifier, url }) => [identifier, url]),
  );
  const direct = [...body.nodes("link"), ...body.nodes("image")].map((node) => ({
    url: node.url,
    at: spanOf(node),
  }));
  const referred = [...body.nodes("linkReference"), ...body.nodes("imageReference")].map(
    (node) => ({
      url: urls.get(node.identifier) ?? "",
      at: spanOf(node),
    }),
  );
  const struck = body.nodes("delete").map(spanOf);
  // `[text](url)` only shows the syntax.
  return [...direct, ...referred]
    .filter(
      ({ at }) => !/^!?\[(?:text|alt|link text)\]\(/.test(body.text.slice(at.start, at.start + 14)),
    )
    .filter(({ at }) => !isWithin(struck, at.start))
    .sort((a, b) => a.at.start - b.at.start);
});

export function decodeUrl(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The page is put together from other files, which may define anything that it refers to. */
export const includesOtherFiles = perBody((body) =>
  /^[ \t]*(?:--8<--|\{%-? *include|\{\{ *[#<] *include|::: \w+\.\w|import \w+ from ["'][^"'\n]+\.mdx?["'])/m.test(
    body.text,
  ),
);

/** The file that a link names, without its query or fragment; undefined for any other kind of link. */
export function localPath(url: string): string | undefined {
  const path = decodeUrl(url.replace(/[?#].*/s, ""));
  return path === "" || /^(?:[a-z][a-z\d+.-]*:|\/\/)|\0/i.test(path) ? undefined : path;
}
