/** Given to the bundle by the launcher, since code that V8 restored from its cache cannot `import()`. */
declare const importModule: (name: string) => Promise<unknown>;

/** An ES module that is not part of the bundle. A relative name starts from `dist/`. */
export function loadModule<Module>(name: string): Promise<Module> {
  return importModule(name) as Promise<Module>;
}
