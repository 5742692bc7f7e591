import { join } from "node:path";
import type { Settings } from "../settings.js";
import { checkoutOf } from "./checkouts.js";
import { Repository } from "./repository.js";

/** The code that each document is checked against. Paths are from the project root. */
export class Repositories {
  private readonly byRoot = new Map<string, Repository>();

  /** Throws if the project is no repository. */
  constructor(private readonly settings: Settings) {
    this.byRoot.set(settings.root, new Repository(settings));
  }

  private checkoutOf(path: string): string | undefined {
    return checkoutOf(join(this.settings.root, path), this.settings);
  }

  of(path: string): Repository {
    const root = this.checkoutOf(path) ?? this.settings.root;
    const repository = this.byRoot.get(root) ?? new Repository(this.settings, root);
    this.byRoot.set(root, repository);
    return repository;
  }

  /** The document has a repository of its own, which is not read. */
  isUnrelated(path: string): boolean {
    return this.checkoutOf(path) === undefined;
  }
}
