import { maskEverywhere } from "../support/secrets.js";
import type { Message } from "./model.js";
/** A dummy key such as "ollama" is an ordinary word, and hiding it would spoil the text. */
export function maskKeys(text: string, keys: readonly string[]): string {
  const real = keys.filter((key) => key.length >= 8 && !/^[a-z]{8,12}$/i.test(key));
  return real.reduce((masked, key) => masked.replaceAll(key, "[key]"), text);
}

/** Hides credentials in messages. Every prompt passes through this, whether it is sent or written to a file. */
export function maskMessages(messages: readonly Message[], keys: readonly string[]): Message[] {
  const mask = (text: string): string => maskEverywhere(maskKeys(text, keys));
  return messages.map(({ role, content, sharedLength }) => {
    const shared = mask(content.slice(0, sharedLength ?? 0));
    return { role, content: mask(content), ...(sharedLength && { sharedLength: shared.length }) };
  });
}
