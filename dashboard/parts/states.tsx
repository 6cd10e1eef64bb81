import type { ReactElement, ReactNode } from "react";
import { codeOf, messageOf } from "../api/client";
import type { Loadable } from "../api/use-live-query";

export function Empty({ children }: { children: ReactNode }): ReactElement {
  return <p className="empty">{children}</p>;
}

export function Problem({ error, retry }: { error: unknown; retry?: () => void }): ReactElement | null {
  if (!error) return null;
  return (
    <div className="problem" role="alert">
      <span>{messageOf(error)}</span>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** Shows a query as loading, refused, failed or answered. A failure leaves the last answer in view. */
export function Loaded<Data>({
  query: { data, error, refresh },
  children,
}: {
  query: Loadable<Data>;
  children: (data: Data) => ReactNode;
}): ReactElement {
  if (codeOf(error) === "FORBIDDEN") return <Empty>You cannot see this. {messageOf(error)}.</Empty>;
  if (!data && !error)
    return (
      <p className="empty loading" role="status">
        Loading…
      </p>
    );
  return (
    <>
      <Problem error={error} retry={refresh} />
      {data && children(data)}
    </>
  );
}
