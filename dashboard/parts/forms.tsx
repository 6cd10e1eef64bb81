import { type InputHTMLAttributes, type ReactElement, type ReactNode, type SelectHTMLAttributes, useId } from "react";
import { type Mutate, useAction } from "../api/use-action";
import { Problem } from "./states";

export function Field({
  label,
  hint,
  ...input
}: { label: string; hint?: string } & InputHTMLAttributes<HTMLInputElement>): ReactElement {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input id={id} aria-describedby={hint && `${id}-hint`} {...input} />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

/** Each option is a value and its name. */
export function Choice({
  label,
  options,
  ...select
}: {
  label: string;
  options: readonly (readonly [string, string])[];
} & SelectHTMLAttributes<HTMLSelectElement>): ReactElement {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} {...select}>
        {options.map(([value, name]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </select>
    </div>
  );
}

export function textIn(form: FormData, name: string): string {
  return String(form.get(name) ?? "").trim();
}

export interface FormProps {
  /** The label of its button. */
  readonly verb: string;
  readonly submit: (form: FormData, mutate: Mutate) => Promise<unknown>;
  readonly secondary?: ReactNode;
  readonly children: ReactNode;
}

/** The server is the judge of its values, and its refusal is shown above the button. */
export function Form({ verb, submit, secondary, children }: FormProps): ReactElement {
  const { busy, error, run } = useAction();
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        const form = new FormData(event.currentTarget);
        run((mutate) => submit(form, mutate));
      }}
    >
      {children}
      <Problem error={error} />
      <div className="actions">
        {secondary}
        <button type="submit" className="primary" aria-disabled={busy}>
          {verb}
        </button>
      </div>
    </form>
  );
}
