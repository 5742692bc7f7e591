import type { Heading, RootContent } from "mdast";
import { toString as textOf } from "mdast-util-to-string";
import { spanOf } from "../markdown/nodes.js";
import { truncate } from "../support/text.js";
import type { Hit, Rule } from "./rule.js";

function showsNothing(node: RootContent): boolean {
  if (node.type === "html")
    return (
      /^\s*<!--/.test(node.value) &&
      node.value.trimEnd().endsWith("-->") &&
      !/^\s*<!--\s*(?:toc|md:|include|begin|start)/i.test(node.value)
    );
  return node.type === "definition" || node.type === "thematicBreak";
}

/** The heading is itself the content: a statement, a field, a link, or one of several names for what follows. */
function saysItAll(heading: Heading): boolean {
  const title = textOf(heading).trim();
  if (
    heading.children.some(
      ({ type }) =>
        type === "link" || type === "linkReference" || type === "inlineCode" || type === "image",
    )
  )
    return true;
  return (
    /[:：]\s*\S|[.!。]$|\w\(|^\W*v?\d+\.\d+\S*(?:$| [-(])|unreleased|\(optional\)|(?:open|unresolved) questions/i.test(
      title,
    ) ||
    (title.split(" ").length > 7 && !title.endsWith("?"))
  );
}

export const emptySection: Rule = {
  id: "empty-section",
  reviewer: "CompletenessReviewer",
  severity: "LOW",
  keysAreKinds: true,
  summary: "A heading with no text and no subsection under it.",
  check({ body }) {
    const shown = body.tree.children.filter((node) => !showsNothing(node));
    const title = shown.find(({ type }) => type === "heading");
    return shown.flatMap((node, index): Hit[] => {
      const next = shown[index + 1];
      if (node.type !== "heading" || node === title || saysItAll(node)) return [];
      if (next && (next.type !== "heading" || next.depth > node.depth)) return [];
      if (/\bFAQ|questions/i.test(textOf(node)) && textOf(next).endsWith("?")) return [];
      // Link definitions and footnotes are what a list of references consists of.
      if (
        /references|links|notes/i.test(textOf(node)) &&
        /^\[/m.test(body.text.slice(spanOf(node).end, next && spanOf(next).start))
      )
        return [];
      const message = `"${truncate(textOf(node), 60)}" is empty, so a reader cannot tell "nothing to say" from "forgotten". Write it, say that it does not apply, or remove it.`;
      return [{ key: "empty", at: spanOf(node), message }];
    });
  },
  valid: [
    "# Plan\n\n## Design\n\n### Storage\n\nOne table.",
    "# Plan\n\n## Status: draft\n\n## Risks\n\nNone.",
  ],
  invalid: [
    {
      markdown: "# Plan\n\n## Security\n\n<!-- Consider abuse. -->\n\n## Rollout\n\nAll at once.",
      says: '"Security" is empty',
    },
  ],
};
