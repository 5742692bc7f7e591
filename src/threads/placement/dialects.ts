/** Marks that enclose several blocks, such as `{% if %}` and `{% endif %}`. A captured name must match in both. */
export interface Pair {
  open: RegExp;
  close: RegExp;
  /** The tool reads the file before Markdown does, so the mark counts even inside code. */
  countsInCode?: true;
}

const GSD_TAG =
  "(objective|context|interfaces|tasks?|feature|verification|output|domain|decisions|specifics|deferred|[a-z]+(?:_[a-z]+){1,4})";

export const PAIRS: readonly Pair[] = [
  // Hugo shortcodes
  { open: /\{\{[<%] *(\w[\w./-]*)/g, close: /\{\{[<%] *\/ *(\w[\w./-]*)/g },
  // Liquid, Jinja, Nunjucks, GitBook and Markdoc tags
  { open: /\{%[-+]? *(\w[\w-]*)/g, close: /\{%[-+]? *(?:end_?|\/)(\w[\w-]*)/g },
  // Handlebars blocks
  { open: /\{\{~?[#^] *(\w[\w-]*)/g, close: /\{\{~?\/ *(\w[\w-]*)/g },
  // One tag or template comment with a blank line in it
  { open: /\{\{/g, close: /\}\}/g },
  { open: /\{%/g, close: /%\}/g },
  { open: /\{#(?![\w-]+[ }])/g, close: /#\}/g },
  { open: /<%/g, close: /%>/g },
  // Colon fences: Pandoc, Docusaurus, VitePress, MyST, Azure DevOps
  { open: /^[ \t]*(?:(?:[-+*]|\d+[.)]) +)?:{3,} *[^\s:]/gm, close: /^[ \t]*:{3,}[ \t]*$/gm },
  // PyMdown blocks
  { open: /^[ \t]*\/{3,} *\w/gm, close: /^[ \t]*\/{3,}[ \t]*$/gm },
  // LaTeX environments in Pandoc
  { open: /\\begin\{([\w*]+)\}/g, close: /\\end\{([\w*]+)\}/g },
  // Obsidian comments
  { open: /(?<!\S)%%/g, close: /%%/g },
  // CriticMarkup comments
  { open: /\{>>/g, close: /<<\}/g },
  // GSD's sections. In `<tasks>`, a thread that names D-01 would count as covering that decision.
  {
    open: new RegExp(`^<${GSD_TAG}(?=[ >])`, "gm"),
    close: new RegExp(`(?:^</|</(?=\\w+>[ \\t]*$))${GSD_TAG}>`, "gm"),
    countsInCode: true,
  },
];

/** Text that a tool reads with one regex, so that a thread in it would join it or cut it short. */
export const UNBROKEN: readonly RegExp[] = [
  // The criteria of a phase in GSD's roadmap
  /^\*\*Success Criteria\*\*.*:[ \t]*(?:[\r\n]+(?:\d+\.|[ \t]).*)+/gm,
  // A locked decision in GSD
  /^- (?:\*\*)?D-\d\d+:/gm,
];

/** Two blocks that no thread may part, such as a table and its Pandoc caption. Every field given must match. */
export interface Attachment {
  /** Found in the upper block. */
  above?: RegExp;
  /** Found in the text from the start of the lower block on. */
  below?: RegExp;
  aboveIs?: "table" | "paragraph";
  belowIs?: "table" | "indented";
}

const DEFINITION = /^ *[:~][ \t]+\S/m;

export const ATTACHMENTS: readonly Attachment[] = [
  // A definition under its term, or a Pandoc caption under its table
  { below: /^[:~][ \t]+\S/ },
  // The next term of a definition list
  { above: DEFINITION, below: /^.+(?:\r\n|\n|\r){1,2} *[:~][ \t]+\S/ },
  // Pandoc captions
  { aboveIs: "table", below: /^[Tt]able:/ },
  { above: /^(?:[Tt]able)?:/, belowIs: "table" },
  // PyMdown captions
  { below: /^\/{3,} *(?:\w+-)?caption\b/ },
  // Obsidian block ids
  { below: /^\^[\w-]+[ \t]*[\r\n]/ },
  // Kramdown attributes, for the block above or below
  { below: /^\{:[^:}][^}\r\n]*\}[ \t]*[\r\n]/ },
  { above: /^\{:[^:}][^}\r\n]*\}$/ },
  // MkDocs blocks and tabs, and numbered items that only other parsers take for a list
  {
    aboveIs: "paragraph",
    above: /^[ \t]*(?:!!!|\?\?\?\+?|===[!+]?|\d+[.)]) +\S/m,
    belowIs: "indented",
  },
  // More of a definition
  { aboveIs: "paragraph", above: DEFINITION, belowIs: "indented" },
];
