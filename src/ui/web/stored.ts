import { useMemo, useState } from "preact/hooks";

/** State that survives a reload. Undefined removes it. */
export function useStored<T>(key: string): [T | undefined, (value: T | undefined) => void] {
  const [written, setWritten] = useState<Record<string, T | undefined>>({});
  const stored = useMemo((): T | undefined => {
    try {
      return JSON.parse(localStorage.getItem(key) ?? "null") ?? undefined;
    } catch {
      return undefined;
    }
  }, [key]);
  const store = (next: T | undefined): void => {
    setWritten((old) => ({ ...old, [key]: next }));
    try {
      if (next === undefined) localStorage.removeItem(key);
      else localStorage.setItem(key, JSON.stringify(next));
    } catch {
      // With storage switched off, it lasts until the page is closed.
    }
  };
  return [key in written ? written[key] : stored, store];
}
