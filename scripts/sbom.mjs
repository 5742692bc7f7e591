import { writeFileSync } from "node:fs";

/** @typedef {import("./bundled-packages.mjs").BundledPackage} BundledPackage */

/** @param {BundledPackage} bundled */
function toComponent({ name, version, license, licenseText }) {
  const purl = `pkg:npm/${name.replace("@", "%40")}@${encodeURIComponent(version)}`;
  // khroma names its licence only in its licence file, whose first line is the title.
  const licence = license
    ? { expression: license }
    : { license: { name: licenseText.trim().split(/\r?\n/)[0] || "Unknown" } };
  return { type: "library", "bom-ref": purl, name, version, purl, licenses: [licence] };
}

/**
 * `npm audit` cannot see into a bundle, so this lists its packages for scanners, as CycloneDX.
 * There is no timestamp or serial number, so the same lock file always gives the same bytes.
 * @param {string} path
 * @param {BundledPackage} manifest
 * @param {BundledPackage[]} packages
 */
export function writeSbom(path, manifest, packages) {
  // npm may install one version in several folders, and CycloneDX allows it only once.
  const byPurl = new Map(packages.map(toComponent).map((each) => [each.purl, each]));
  const sbom = {
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    version: 1,
    metadata: { component: { ...toComponent(manifest), type: "application" } },
    components: [...byPurl.keys()].sort().map((purl) => byPurl.get(purl)),
  };
  writeFileSync(path, `${JSON.stringify(sbom, null, 2)}\n`);
}
