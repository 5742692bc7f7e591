import { render } from "ink";
import type { ReactElement } from "react";
import type { OpenFeature } from "../open-feature.js";
import { Controller } from "./controller.js";
import { frameOf } from "./frame.js";
import { Screen } from "./screen.js";

export interface Terminal {
  stdin: NodeJS.ReadStream;
  stdout: NodeJS.WriteStream;
}

// The alternate screen and bracketed paste, and then the cursor as well.
const ENTER = "\u001b[?1049h\u001b[H\u001b[?2004h";
const RESTORE = "\u001b[?2004l\u001b[?1049l\u001b[?25h";

/** Shows the review until the person has decided or left. */
export async function showInTerminal(
  feature: OpenFeature,
  { stdin, stdout }: Terminal,
): Promise<void> {
  const controller = new Controller(feature);
  const columns = (): number => stdout.columns || 80;
  let fail: (error: unknown) => void = () => {};
  const failed = new Promise<never>((_, reject) => {
    fail = reject;
  });
  let queue = Promise.resolve();
  // Keys wait their turn, so each sees what the one before it saved.
  const onKeys = (keys: string[]): void => {
    queue = queue
      .then(async () => {
        for (const key of keys) await controller.press(key);
        draw();
      })
      .catch(fail);
  };
  // Ink clears the whole terminal for every frame that fills it, so one row is left free.
  const screen = (): ReactElement => (
    <Screen
      lines={frameOf(controller, columns(), Math.max((stdout.rows || 24) - 1, 3))}
      onKeys={onKeys}
    />
  );
  const draw = (): void => void (feature.isOver || ink.rerender(screen()));
  const redraw = (): void => {
    controller.layOut(columns());
    draw();
  };
  const restore = (): void => void stdout.write(RESTORE);

  controller.layOut(columns());
  // Keys typed before Ink is listening must not be echoed.
  stdin.setRawMode(true);
  stdout.write(ENTER);
  process.once("exit", restore);
  const ink = render(screen(), {
    stdin,
    stdout,
    exitOnCtrlC: false,
    patchConsole: false,
    maxFps: 60,
  });
  const onResize = (): void => {
    ink.clear();
    stdout.write("\u001b[2J\u001b[H");
    redraw();
  };
  stdout.on("resize", onResize);
  const unsubscribe = feature.subscribe(redraw);
  try {
    await Promise.race([feature.ended, failed]);
  } finally {
    unsubscribe();
    stdout.off("resize", onResize);
    ink.unmount();
    process.off("exit", restore);
    restore();
  }
}
