import type { Nodes, Root } from "mdast";
import { countWhile, groupBy } from "../support/collections.js";
import { type Block, type Blocks, indexBlocks } from "./blocks.js";
import { Lines } from "./lines.js";
import { type NodeOf, spanOf, walk } from "./nodes.js";
import { parse } from "./parse.js";
import { type Section, splitSections } from "./sections.js";

/** The author's text, with no threads in it, and the views of it. Each is built on first use. */
export class Body {
  #tree?: Root;
  #lines?: Lines;
  #blocks?: Blocks;
  #sections?: Section[];
  #byType?: Map<string, Nodes[]>;

  constructor(
    readonly text: string,
    readonly mdx = false,
  ) {}

  get tree(): Root {
    this.#tree ??= parse(this.text, { mdx: this.mdx });
    return this.#tree;
  }

  get lines(): Lines {
    this.#lines ??= new Lines(this.text);
    return this.#lines;
  }

  get blocks(): Blocks {
    this.#blocks ??= indexBlocks(this.tree);
    return this.#blocks;
  }

  get sections(): Section[] {
    this.#sections ??= splitSections(this.tree, this.text.length);
    return this.#sections;
  }

  nodes<Type extends Nodes["type"]>(type: Type): NodeOf<Type>[] {
    if (!this.#byType) {
      const all: Nodes[] = [];
      walk(this.tree, (node) => all.push(node));
      this.#byType = groupBy(all, (node) => node.type);
    }
    return (this.#byType.get(type) ?? []) as NodeOf<Type>[];
  }

  sourceOf(node: Nodes): string {
    const { start, end } = spanOf(node);
    return this.text.slice(start, end);
  }

  /** The block that holds the offset, or the next one: a bullet belongs with its item's text. */
  blockAt(offset: number): Block | undefined {
    const { leaves, top } = this.blocks;
    return leaves[countWhile(leaves, (block) => block.end <= offset)] ?? top.at(-1);
  }

  blockBefore(offset: number): Block | undefined {
    const { leaves } = this.blocks;
    return leaves[countWhile(leaves, (block) => block.start < offset) - 1];
  }

  sectionAt(offset: number): Section {
    const count = countWhile(this.sections, (section) => section.start <= offset);
    return this.sections[Math.max(count - 1, 0)] as Section;
  }
}

/** Derives a value from a body once, and lets it be collected with the body. */
export function perBody<T>(derive: (body: Body) => T): (body: Body) => T {
  const values = new WeakMap<Body, T>();
  return (body) => {
    if (!values.has(body)) values.set(body, derive(body));
    return values.get(body) as T;
  };
}
