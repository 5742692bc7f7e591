import { withoutPayloads } from "../models/payloads.js";
import { shortDigest } from "../support/digest.js";

/** The tag depends on the text, so the text cannot hold its own closing tag. */
export function enclose(name: string, text: string): string {
  const shown = withoutPayloads(text).replace(/^ +$/gm, "").trimEnd();
  const tag = `${name}-${shortDigest(8, shown)}`;
  return `<${tag}>\n${shown}\n</${tag}>`;
}

/** A prompt without those tags, which change with every character of the text between them. */
export const withoutTags = (prompt: string): string => prompt.replace(/^<\/?[a-z]+-\w{8}>$/gm, "");
