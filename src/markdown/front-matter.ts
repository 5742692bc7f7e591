export interface FrontMatter {
  value: string;
  /** Where the closing fence ends, before its line end. */
  end: number;
}

/** Finds YAML (`---`) or TOML (`+++`) front matter. An opener that is never closed is Markdown. */
export function findFrontMatter(text: string): FrontMatter | undefined {
  const opener = /^(---|\+\+\+)[ \t]*(?:\r\n|\n|\r)/.exec(text);
  if (!opener) return undefined;
  const rest = text.slice(opener[0].length);
  // Pandoc ends YAML with three dots.
  const yamlFence = /^[\w-]+:/.test(rest) ? "---|\\.\\.\\." : "---";
  const fence = opener[1] === "+++" ? "\\+\\+\\+" : yamlFence;
  const closer = new RegExp(`(?<=^|[\\r\\n])(?:${fence})[ \\t]*(?=[\\r\\n]|$)`).exec(rest);
  if (!closer) return undefined;
  return {
    value: rest.slice(0, closer.index),
    end: opener[0].length + closer.index + closer[0].length,
  };
}
