import { constantConflict } from "./constant-conflict.js";
import { countMismatch } from "./count-mismatch.js";
import { credential } from "./credential.js";
import { deadLink } from "./dead-link.js";
import { deadReference } from "./dead-reference.js";
import { dependencyConflict } from "./dependency-conflict.js";
import { droppedScenario } from "./dropped-scenario.js";
import { duplicateId } from "./duplicate-id.js";
import { emptySection } from "./empty-section.js";
import { invalidJson } from "./invalid-json.js";
import { invalidYaml } from "./invalid-yaml.js";
import { missingFile } from "./missing-file.js";
import { missingVerification } from "./missing-verification.js";
import { nearMissName } from "./near-miss-name.js";
import { parallelConflict } from "./parallel-conflict.js";
import { placeholder } from "./placeholder.js";
import { requiredSection } from "./required-section.js";
import type { Rule } from "./rule.js";
import { secretExposure } from "./secret-exposure.js";
import { taskCycle } from "./task-cycle.js";
import { tickedMissingFile } from "./ticked-missing-file.js";
import { tlsVerificationOff } from "./tls-verification-off.js";
import { unboundedGrowth } from "./unbounded-growth.js";
import { undefinedLabel } from "./undefined-label.js";
import { unknownId } from "./unknown-id.js";
import { unknownRequirement } from "./unknown-requirement.js";
import { unknownTask } from "./unknown-task.js";
import { unmetCriterion } from "./unmet-criterion.js";
import { vagueTarget } from "./vague-target.js";
import { weakPasswordStorage } from "./weak-password-storage.js";

export const RULES: readonly Rule[] = [
  placeholder,
  emptySection,
  countMismatch,
  deadReference,
  undefinedLabel,
  unknownId,
  unknownRequirement,
  droppedScenario,
  unmetCriterion,
  requiredSection,
  unknownTask,
  missingVerification,
  deadLink,
  missingFile,
  tickedMissingFile,
  constantConflict,
  nearMissName,
  duplicateId,
  invalidJson,
  invalidYaml,
  taskCycle,
  dependencyConflict,
  parallelConflict,
  credential,
  weakPasswordStorage,
  tlsVerificationOff,
  secretExposure,
  vagueTarget,
  unboundedGrowth,
];
