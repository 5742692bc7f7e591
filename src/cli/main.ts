import { existsSync } from "node:fs";
import { type Command, CommanderError } from "commander";
import { distance } from "fastest-levenshtein";
import { EXIT } from "../review/gate.js";
import { errorCode, errorMessage, UserError } from "../support/errors.js";
import { oneLine, printable } from "../support/text.js";
import { buildProgram } from "./program.js";
import { exitOnSignals } from "./signals.js";
import { print } from "./streams.js";

/** `spec-review stauts doc.md` must not fall through to a review that writes to doc.md. */
function refuseMistypedCommand(program: Command, word: string | undefined): void {
  const names = program.commands.map((command) => command.name());
  if (
    !word ||
    !/^[a-z]+$/.test(word) ||
    word === "help" ||
    names.includes(word) ||
    existsSync(word)
  )
    return;
  const meant = names.find((name) => distance(name, word) <= 2);
  throw new UserError(
    `"${word}" is neither a command nor a file. ${meant ? `Did you mean "${meant}"?` : 'See "spec-review --help".'}`,
  );
}

// Claude Code takes exit code 2 from a hook as "block", so no fault of ours may end in it.
const isHook = process.argv[2] === "hook";

async function main(args: string[]): Promise<number> {
  let exitCode = 0;
  const program = buildProgram((code) => {
    exitCode = code;
  });
  try {
    refuseMistypedCommand(program, args[0]);
    await program.parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    if (isHook && !(error instanceof CommanderError && error.exitCode === 0)) {
      process.stdout.write((await import("./hook-protocol.js")).notReviewed(errorMessage(error)));
      return 0;
    }
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badInput;
    const text =
      error instanceof UserError
        ? oneLine(error.message)
        : `this is a bug in spec-review; please report it.\n${printable(error instanceof Error ? (error.stack ?? "") : String(error))}`;
    print(process.stderr, `error: ${text}\n`);
    return EXIT.badInput;
  }
}

for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    // A reader that has left (`| head`) is no fault, and the exit code still tells the result.
    if (errorCode(error) === "EPIPE") return;
    if (stream === process.stdout)
      print(process.stderr, `error: cannot write the output: ${error.message}.\n`);
    process.exit(isHook ? 0 : EXIT.badInput);
  });
}
exitOnSignals();
main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
