import { writeFileSync } from "node:fs";

/**
 * The bundles hold other people's code, whose licences ask to travel with it.
 * @param {string} path
 * @param {import("./bundled-packages.mjs").BundledPackage[]} packages
 */
export function writeNotices(path, packages) {
  const notices = packages.map(({ name, version, license, licenseText }) =>
    [`${name} ${version} (${license})`, licenseText].join("\n\n"),
  );
  writeFileSync(path, notices.join(`\n${"-".repeat(72)}\n`));
}
