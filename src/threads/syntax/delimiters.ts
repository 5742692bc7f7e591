/** Delimiters such as `{{`, which template engines act on even in code. Each is split where we break it up. */
const DELIMITERS = [
  // Hugo, Liquid, Jinja, Nunjucks, Handlebars, Vue, mdBook
  ["\\{", "[{%#]"],
  ["[}%#]", "\\}"],
  // ERB, EJS
  ["<", "%"],
  ["%", ">"],
  // Hugo's end of the summary
  ["<!--", "more-->"],
];

/** An escape or a character reference would show in code, and Vue reads the page after both are undone. */
const ZERO_WIDTH_SPACE = "\u200b";

function insideDelimiters(taken: string): RegExp {
  const places = DELIMITERS.map(
    ([head, tail]) => `(?<=${head})${taken}(?=${ZERO_WIDTH_SPACE}*${tail})`,
  );
  return new RegExp(places.join("|"), "g");
}

const WHOLE = insideDelimiters("");
const BROKEN = insideDelimiters(ZERO_WIDTH_SPACE);

/** The text looks the same, but no template engine finds a delimiter in it. */
export function breakDelimiters(text: string): string {
  return text.replace(WHOLE, ZERO_WIDTH_SPACE);
}

export function mendDelimiters(text: string): string {
  return text.replace(BROKEN, "");
}
