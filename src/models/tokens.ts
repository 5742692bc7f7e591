import type { Message } from "./model.js";

/** Rough, with no tokenizer: four ASCII characters a token, or one of any other. Padding is nearly free. */
export function estimateTokens(text: string): number {
  const packed = text.replace(/([ \t=-])\1{3,}/g, "$1$1$1");
  const wide = (Buffer.byteLength(packed) - packed.length) / 2;
  return Math.ceil((packed.length - wide) / 4 + wide);
}

export function estimatePrompt(messages: readonly Message[]): number {
  return messages.reduce((sum, { content }) => sum + estimateTokens(content) + 4, 0);
}

/**
 * A server that cuts a prompt reports about the size of its window, far below our estimate.
 * Counts too small to be a window come from servers that do not really count.
 */
export function wasTruncated(estimated: number, reported: number): boolean {
  const isWindowSized =
    reported >= 1900 || [512, 1024].some((size) => Math.abs(reported - size) <= 4);
  const isFull = [2048, 4096, 8192, 16_384, 32_768].some((size) => Math.abs(reported - size) <= 4);
  return isWindowSized && reported < estimated * (isFull ? 0.9 : 0.55);
}
