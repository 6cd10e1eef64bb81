import { type ReactElement, type ReactNode, useEffect, useId, useRef, useState } from "react";
import { Field, Form, type FormProps } from "./forms";

interface DialogProps {
  readonly title: string;
  readonly onClose: () => void;
  readonly children: (close: () => void) => ReactNode;
}

/** The browser's own modal, which keeps the focus inside, closes on Escape and gives the focus back. */
function Dialog({ title, onClose, children }: DialogProps): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} onClose={onClose} aria-labelledby={id}>
      <h2 id={id}>{title}</h2>
      {children(() => dialog.current?.close())}
    </dialog>
  );
}

interface OpenerProps extends Omit<DialogProps, "onClose"> {
  readonly label: string;
  readonly primary?: boolean;
}

export function DialogButton({ label, primary, ...dialog }: OpenerProps): ReactElement {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" className={primary ? "primary" : undefined} onClick={() => setOpen(true)}>
        {label}
      </button>
      {open && <Dialog {...dialog} onClose={() => setOpen(false)} />}
    </>
  );
}

/** If `submit` gives text, that is a secret, and takes the form's place. */
function DialogForm({ close, submit, ...form }: FormProps & { close: () => void }): ReactElement {
  const [secret, setSecret] = useState<string>();
  if (secret) {
    return (
      <div className="stack">
        <Field
          label="Secret"
          hint="Copy it now. It is not shown again."
          value={secret}
          readOnly
          autoFocus
          onFocus={({ target }) => target.select()}
        />
        <div className="actions">
          <button type="button" className="primary" onClick={close}>
            Done
          </button>
        </div>
      </div>
    );
  }
  return (
    <Form
      {...form}
      secondary={
        <button type="button" onClick={close}>
          Cancel
        </button>
      }
      submit={async (values, mutate) => {
        const result = await submit(values, mutate);
        if (typeof result === "string") setSecret(result);
        else close();
      }}
    />
  );
}

export function FormButton({
  label,
  title,
  primary,
  ...form
}: Omit<OpenerProps, "children"> & FormProps): ReactElement {
  return (
    <DialogButton label={label} title={title} primary={primary}>
      {(close) => <DialogForm {...form} close={close} />}
    </DialogButton>
  );
}
