// What the config, the reports and `spec-review rules` know of these rules without loading them.
import type { OptInRule } from "../rule.js";

export const countMismatch: OptInRule = {
  id: "count-mismatch",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary:
    "A sentence announces a number of things, and the list or table below it has another number.",
  isOptIn: true,
  load: async () => (await import("./count-mismatch.js")).countMismatch,
};

export const deadReference: OptInRule = {
  id: "dead-reference",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary: "Prose that refers to a section, appendix or step that the document does not have.",
  isOptIn: true,
  load: async () => (await import("./dead-reference.js")).deadReference,
};

export const missingVerification: OptInRule = {
  id: "missing-verification",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary:
    "A task with no verification, in a plan where at least half of its siblings have a `Verification` field.",
  isOptIn: true,
  load: async () => (await import("./missing-verification.js")).missingVerification,
};

export const constantConflict: OptInRule = {
  id: "constant-conflict",
  reviewer: "MaintainabilityReviewer",
  severity: "HIGH",
  summary:
    "One named constant with two values. Units are converted, and old, example and conditional values are spared.",
  isOptIn: true,
  load: async () => (await import("./constant-conflict.js")).constantConflict,
};

export const nearMissName: OptInRule = {
  id: "near-miss-name",
  reviewer: "MaintainabilityReviewer",
  severity: "MEDIUM",
  summary: "An identifier that is never defined, and differs only slightly from one that is.",
  isOptIn: true,
  load: async () => (await import("./near-miss-name.js")).nearMissName,
};

export const invalidYaml: OptInRule = {
  id: "invalid-yaml",
  reviewer: "MaintainabilityReviewer",
  severity: "MEDIUM",
  summary: "A `yaml` example that does not parse. Elisions, templates and fragments are spared.",
  isOptIn: true,
  load: async () => (await import("./invalid-yaml.js")).invalidYaml,
};

export const weakPasswordStorage: OptInRule = {
  id: "weak-password-storage",
  reviewer: "SecurityReviewer",
  severity: "MEDIUM",
  summary: "A design that stores passwords in plain text, or with a fast hash.",
  isOptIn: true,
  load: async () => (await import("./weak-password-storage.js")).weakPasswordStorage,
};

export const tlsVerificationOff: OptInRule = {
  id: "tls-verification-off",
  reviewer: "SecurityReviewer",
  severity: "MEDIUM",
  summary:
    "A design that switches off TLS certificate verification, outside tests and local set-ups.",
  isOptIn: true,
  load: async () => (await import("./tls-verification-off.js")).tlsVerificationOff,
};

export const secretExposure: OptInRule = {
  id: "secret-exposure",
  reviewer: "SecurityReviewer",
  severity: "MEDIUM",
  summary: "A design that puts passwords, keys or tokens in URLs or logs.",
  isOptIn: true,
  load: async () => (await import("./secret-exposure.js")).secretExposure,
};

export const vagueTarget: OptInRule = {
  id: "vague-target",
  reviewer: "EfficiencyReviewer",
  severity: "MEDIUM",
  summary: "A requirement of speed or scale, with no number in its section.",
  isOptIn: true,
  load: async () => (await import("./vague-target.js")).vagueTarget,
};

export const unboundedGrowth: OptInRule = {
  id: "unbounded-growth",
  reviewer: "EfficiencyReviewer",
  severity: "MEDIUM",
  summary: "Retries, a cache or a queue that the design says has no bound.",
  isOptIn: true,
  load: async () => (await import("./unbounded-growth.js")).unboundedGrowth,
};
