import type { Heading, Nodes, Paragraph, Root, TableCell } from "mdast";
import { digest } from "../../support/digest.js";
import { countLineEnds, isBlank, Lines } from "../lines.js";
import { shiftTree, walk } from "../nodes.js";
import { parseMarkdown, type Syntax } from "../syntax.js";
import { guessLabels, type Labels, labelOf, labelsKey, withLabels } from "./labels.js";
import { parseInlineInParts, valueFromSource } from "./long-blocks.js";
import { isRememberingPieces, recallPiece } from "./piece-cache.js";
import { canCut, cutTree, joinPiece, type Seam } from "./seams.js";

const PIECE_SIZE = 7000;
/** A piece that grows past this holds one huge block, which may then be cut in the middle. */
const HUGE = 16_000;
/** Up to this length, ordinary prose is no quicker in pieces, and hardly smaller. */
const LONG_DOCUMENT = 250_000;
/** Each list item costs remark time in proportion to the whole text, whichever list it is in. */
const MANY_ITEMS = 500;
const LIST_ITEM = /^[ \t>]*(?:[-+*]|\d+[.)])[ \t]/gm;

function hasHugeBlock(text: string): boolean {
  return text.length > HUGE && text.split(/\n\r?\n/).some((run) => run.length > HUGE);
}

/** Parsing in pieces is quicker for long text, huge blocks and many list items, and when reused after an edit. */
export function needsPieces(text: string): boolean {
  if (text.length <= PIECE_SIZE * 2) return false;
  return (
    isRememberingPieces() ||
    text.length > LONG_DOCUMENT ||
    hasHugeBlock(text) ||
    (text.match(LIST_ITEM)?.length ?? 0) > MANY_ITEMS
  );
}

function scramble(text: string): number {
  let hash = 0;
  for (const character of text.slice(0, 40))
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x9e3779b1) >>> 1;
  return hash;
}

/**
 * Ends on the first line of a new block where there is one, so that little is parsed twice. Which
 * block is decided by its text, so that an edit further up seldom moves the ends of later pieces.
 */
function lastLineOfPiece(lines: Lines, first: number, size: number): number {
  const lineAfter = (length: number): number =>
    Math.min(Math.max(lines.numberAt(lines.start(first) + length), first + 1), lines.count);
  const most = lineAfter(size * 1.5);
  let best = { line: most, rank: most === lines.count ? -1 : Infinity };
  for (let line = lineAfter(size / 2); line < most; line++) {
    const rank =
      isBlank(lines.text(line - 1)) && /^\S/.test(lines.text(line))
        ? scramble(lines.text(line))
        : Infinity;
    if (rank < best.rank) best = { line, rank };
  }
  return best.line;
}

function holdsInline(node: Nodes): node is Paragraph | Heading | TableCell {
  return node.type === "paragraph" || node.type === "heading" || node.type === "tableCell";
}

export interface PieceOptions extends Syntax {
  /** Parses a piece with some other syntax than the reviewers use. */
  parsePiece?: (text: string) => Root;
}

function parsePieces(
  text: string,
  lines: Lines,
  { blocksOnly = false, parsePiece }: PieceOptions,
  pieceSize: number,
): Root {
  const tree: Root = { type: "root", children: [] };
  const unfinished = new Set<Nodes>();
  let seam: Seam | undefined = { line: 1, opening: "", open: [tree] };
  for (let size = pieceSize; seam; ) {
    const last = lastLineOfPiece(lines, seam.line, size);
    const start = lines.start(seam.line);
    const source: string = seam.opening + lines.slice(seam.line, last);
    const isHuge = source.length > HUGE;
    const isDense = hasHugeBlock(source);
    const piece = recallPiece(
      () => digest(source, blocksOnly, parsePiece !== undefined, labelsKey()),
      () =>
        parsePiece && !isDense ? parsePiece(source) : parseMarkdown(source, blocksOnly || isDense),
    );
    shiftTree(piece, start - seam.opening.length, seam.line - 1 - countLineEnds(seam.opening));
    // A cut has to make headway, or the same text would be parsed again and again.
    const earliest = Math.max(
      seam.line + 1,
      lines.numberAt(start + (source.length - seam.opening.length) / 4),
    );
    const isLast = last === lines.count;
    if (!isLast && !canCut(piece, lines, earliest, isHuge)) {
      size = Math.max(size, lines.start(last + 1) - start) * 2;
      continue;
    }
    if (isDense) walk(piece, (node) => !holdsInline(node) || !unfinished.add(node));
    joinPiece(seam, piece, start);
    seam = isLast ? undefined : cutTree(tree, lines, earliest, isHuge);
    if (seam) unfinished.add(seam.open.at(-1) as Nodes);
    size = pieceSize;
  }
  for (const node of unfinished) {
    if ("value" in node) node.value = valueFromSource(node, text);
    else if (holdsInline(node) && !blocksOnly) parseInlineInParts(node, text, lines);
  }
  return tree;
}

/**
 * remark's time and memory grow faster than its input, on lists and tables above all. So it is
 * given a few thousand characters at a time, and the trees are joined into the one it would make.
 */
export function parseInPieces(text: string, options: PieceOptions, pieceSize = PIECE_SIZE): Root {
  const lines = new Lines(text);
  const parseWith = (labels: Labels): Root =>
    withLabels(labels, () => parsePieces(text, lines, options, pieceSize));
  const guessed = guessLabels(text);
  const tree = parseWith(guessed);
  if (options.blocksOnly) return tree;
  const defined = new Set<string>();
  const used = new Set<string>();
  walk(tree, (node) => {
    if ("identifier" in node) (/definition$/i.test(node.type) ? defined : used).add(labelOf(node));
  });
  const wasRight =
    [...defined].every((label) => guessed.has(label)) &&
    [...used].every((label) => defined.has(label));
  return wasRight ? tree : parseWith(defined);
}
