import { estimateTokenCount } from "tokenx";
import type { Message } from "./model.js";

/** The library knows Latin, Greek, Cyrillic and CJK, and would take Arabic, Hindi or Thai for English. */
const OTHER_SCRIPTS = [
  { pattern: /[\u0e00-\u109f\u1780-\u17ff]/, averageCharsPerToken: 2.3 },
  { pattern: /[\u0530-\u10ff\u1200-\u139f]/, averageCharsPerToken: 3 },
];

/** An estimate of what OpenAI's tokenizer would count, for sizing prompts and budgets. */
export function estimateTokens(text: string): number {
  return estimateTokenCount(text, { languageConfigs: OTHER_SCRIPTS });
}

export function estimatePrompt(messages: readonly Message[]): number {
  return messages.reduce((sum, { content }) => sum + estimateTokens(content) + 4, 0);
}

/** Our estimate can be low, and the reply needs room in the window too. */
export const usable = (window: number): number => window * 0.8;

const INSTRUCTIONS = 2000;

/** The tokens of a window that are left for documents, context and code. */
export function roomIn(window = Infinity): number {
  return Math.max(usable(window) - INSTRUCTIONS, window / 10);
}
