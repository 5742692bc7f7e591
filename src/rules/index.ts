import { credential } from "./credential.js";
import { deadLink } from "./dead-link.js";
import { dependencyConflict } from "./dependency-conflict.js";
import { droppedScenario } from "./dropped-scenario.js";
import { duplicateId } from "./duplicate-id.js";
import { emptySection } from "./empty-section.js";
import { invalidJson } from "./invalid-json.js";
import { missingFile } from "./missing-file.js";
import * as optIn from "./opt-in/index.js";
import { parallelConflict } from "./parallel-conflict.js";
import { placeholder } from "./placeholder.js";
import { requiredSection } from "./required-section.js";
import type { OptInRule, Rule } from "./rule.js";
import { taskCycle } from "./task-cycle.js";
import { tickedMissingFile } from "./ticked-missing-file.js";
import { undefinedLabel } from "./undefined-label.js";
import { unknownId } from "./unknown-id.js";
import { unknownRequirement } from "./unknown-requirement.js";
import { unknownTask } from "./unknown-task.js";
import { unmetCriterion } from "./unmet-criterion.js";

export const RULES: readonly (Rule | OptInRule)[] = [
  placeholder,
  emptySection,
  optIn.countMismatch,
  optIn.deadReference,
  undefinedLabel,
  unknownId,
  unknownRequirement,
  droppedScenario,
  unmetCriterion,
  requiredSection,
  unknownTask,
  optIn.missingVerification,
  deadLink,
  missingFile,
  tickedMissingFile,
  optIn.constantConflict,
  optIn.nearMissName,
  duplicateId,
  invalidJson,
  optIn.invalidYaml,
  taskCycle,
  dependencyConflict,
  parallelConflict,
  credential,
  optIn.weakPasswordStorage,
  optIn.tlsVerificationOff,
  optIn.secretExposure,
  optIn.vagueTarget,
  optIn.unboundedGrowth,
];

export async function loadRule(rule: Rule | OptInRule): Promise<Rule> {
  return "load" in rule ? { ...rule, ...(await rule.load()) } : rule;
}
