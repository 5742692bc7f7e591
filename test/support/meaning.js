import MarkdownIt from "markdown-it";
import footnote from "markdown-it-footnote";
import frontMatter from "markdown-it-front-matter";

const parser = new MarkdownIt({ html: true }).use(footnote).use(frontMatter, () => {});
const MARKER = /^\*\*\[(CRITICAL|HIGH|MEDIUM|LOW) \| [^|]+ \| (OPEN|RESOLVED)\]\*\*/;

export const render = (markdown) => parser.render(markdown);

/** What an independent parser makes of a document: the HTML without threads, and the threads. */
export function meaningOf(markdown) {
  const env = {};
  const tokens = parser.parse(
    `${markdown.replace(/^\ufeff/, "").replace(/(?<![\r\n])$/, "\n")}`,
    env,
  );
  const kept = [];
  const threads = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    if (token.type !== "blockquote_open" || !MARKER.test(tokens[index + 2]?.content)) {
      kept.push(token);
      continue;
    }
    while (tokens[index].type !== "blockquote_close" || tokens[index].level !== token.level) {
      index++;
      if (MARKER.test(tokens[index].content)) threads.push(tokens[index]);
    }
  }
  return { html: parser.renderer.render(kept, parser.options, env), threads };
}
