import { existsSync } from "node:fs";
import { type Command, CommanderError } from "commander";
import { distance } from "fastest-levenshtein";
import { EXIT } from "../review/gate.js";
import { errorCode, UserError } from "../support/errors.js";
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
    process.exit(EXIT.badInput);
  });
}
exitOnSignals();
main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
