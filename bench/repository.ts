import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const PLAN = "export-impl.md";

const pathOf = (index: number): string =>
  `packages/area${index % 50}/part${index % 1000}/module${index}.ts`;

/** About 2 KB, with names of its own, a neighbour's, and one that every file has. */
function sourceOf(index: number): string {
  const functions = Array.from(
    { length: 12 },
    (_, step) => `export function handleOrder${index}Step${step}(order: SharedOrder): number {
  const total = order.lines.length * ${step};
  return handleOrder${index + 1}Step${step}(order) + total;
}
`,
  );
  return `import "../../../${pathOf(index + 1)}";\n\n${functions.join("\n")}`;
}

/** A git repository of this many files, with a plan that names 20 of them and 41 identifiers. */
export function writeRepository(folder: string, size: number): void {
  for (let index = 0; index < size; index++) {
    const file = join(folder, pathOf(index));
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, sourceOf(index));
  }
  const tasks = Array.from({ length: 20 }, (_, task) => {
    const index = Math.floor((task * size) / 20);
    return `- [ ] In \`${pathOf(index)}\`, make \`handleOrder${index}Step1\` pass its \`SharedOrder\` to \`handleOrder${index + 7}Step2\`.\n`;
  });
  writeFileSync(join(folder, PLAN), `# Export\n\n## Tasks\n\n${tasks.join("")}`);
  execFileSync("git", ["init", "--quiet"], { cwd: folder });
  // Only the index is read, so the files' contents need not be stored a second time.
  const paths = execFileSync("git", ["ls-files", "--others", "-z"], {
    cwd: folder,
    maxBuffer: 1 << 28,
  });
  execFileSync("git", ["update-index", "--add", "--info-only", "-z", "--stdin"], {
    cwd: folder,
    input: paths,
  });
}
