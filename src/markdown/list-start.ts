import type { Construct, Extension } from "micromark-util-types";

/**
 * Only a paragraph keeps a list from starting at a number other than 1. micromark also does so after
 * indented code, and inside a container that has just opened, and reads the item as text. A thread
 * placed after that "text" would split the list for every other parser. This construct never
 * matches: it only clears the flag. `_tokenizer` and `_container` are private to micromark, so the
 * build bundles the version that the tests ran on.
 */
const clearInterrupt: Construct = {
  tokenize(_effects, _ok, nok) {
    if (!this.interrupt) return nok;
    const { line } = this.now();
    const flow = this.events.findLast(([, token]) => token.type === "chunkFlow")?.[1]._tokenizer;
    const hasJustOpened = this.events
      .slice(-12)
      .some(([, token]) => token._container && token.start.line === line);
    if (hasJustOpened || flow?.currentConstruct?.name === "codeIndented")
      this.interrupt = undefined;
    return nok;
  },
};

export const listStart: Extension = {
  document: Object.fromEntries(
    [..."0123456789*+-"].map((mark) => [mark.charCodeAt(0), clearInterrupt]),
  ),
};
