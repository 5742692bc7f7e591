import { createHash } from "node:crypto";

export function digest(...parts: unknown[]): string {
  const hash = createHash("sha256");
  for (const part of parts) {
    const text = typeof part === "string" ? part : JSON.stringify(part ?? null);
    hash.update(`${text.length}:`).update(text);
  }
  return hash.digest("hex");
}

export function shortDigest(length: number, ...parts: unknown[]): string {
  const number = Number.parseInt(digest(...parts).slice(0, 13), 16);
  return number.toString(36).padStart(length, "0").slice(-length);
}
