import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { until } from "./workspace.js";

const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
);

export const browserPath = process.env.SPEC_REVIEW_BROWSER || onPath.find(existsSync);

export async function launchBrowser() {
  const { chromium } = await import("playwright-core");
  return chromium.launch({
    executablePath: browserPath,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });
}

/** Starts `spec-review open`, and gives its address and a way to act as its page does. */
export async function openPage(space, args = ["doc.md"], options = {}) {
  const running = space.start(["open", ...args, "--no-open"], options);
  const url = await until(() => /http:\S+/.exec(running.output.stderr)?.[0]);
  const act = async (action, file) =>
    (
      await fetch(`${url}action${file ? `?file=${encodeURIComponent(file)}` : ""}`, {
        method: "POST",
        headers: { origin: new URL(url).origin },
        body: JSON.stringify(action),
      })
    ).json();
  const state = async () => {
    let text = "";
    for await (const chunk of (await fetch(`${url}events`)).body) {
      text += Buffer.from(chunk);
      if (text.endsWith("\n\n")) break;
    }
    return JSON.parse(text.slice("data: ".length).split("\n")[0]);
  };
  return { ...running, url, act, state, view: async () => (await state()).view };
}
