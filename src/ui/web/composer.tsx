import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

interface Props {
  label: string;
  text: string;
  submitLabel: string;
  /** Why the draft is not being kept. */
  problem: string | undefined;
  children?: ComponentChildren;
  onInput(text: string): void;
  onSubmit(): Promise<unknown>;
  onCancel(): void;
}

export function Composer({
  label,
  text,
  submitLabel,
  problem,
  children,
  onInput,
  onSubmit,
  onCancel,
}: Props): JSX.Element {
  const field = useRef<HTMLTextAreaElement>(null);
  const [isSending, setSending] = useState(false);
  // A draft that comes back after a reload or a filter must not take the focus.
  useLayoutEffect(
    () => void (field.current?.value === "" && field.current.focus({ preventScroll: true })),
    [],
  );
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (isSending || !field.current?.value.trim()) return;
    setSending(true);
    await onSubmit();
    setSending(false);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) void submit(event);
    // Escape never throws away what was written.
    if (event.key === "Escape") text.trim() ? field.current?.blur() : onCancel();
  };
  return (
    <form onSubmit={submit}>
      <textarea
        ref={field}
        aria-label={label}
        placeholder={`${label} (Ctrl+Enter sends)`}
        rows={3}
        value={text}
        onInput={(event) => onInput(event.currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      {problem && (
        <p role="alert">This draft is in this tab only, so copy it before you leave. {problem}</p>
      )}
      <div class="row">
        <button type="submit" class="primary" disabled={isSending || !text.trim()}>
          {submitLabel}
        </button>
        <button type="button" onClick={onCancel}>
          Cancel
        </button>
        {children}
      </div>
    </form>
  );
}
