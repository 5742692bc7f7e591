import { credential } from "./credential.js";
import { deadLink } from "./dead-link.js";
import { invalidJson } from "./invalid-json.js";
import { placeholder } from "./placeholder.js";
import type { Rule } from "./rule.js";

export const RULES: readonly Rule[] = [credential, deadLink, invalidJson, placeholder];
