import type { OperationVariables, TypedDocumentNode } from "@apollo/client";
import { useQuery } from "@apollo/client/react";
import { useContext, useEffect, useMemo, useRef } from "react";
import { WorkspaceContext } from "./workspace";

/** However busy the tenant is, a view rests this long between reads. */
const PACE = 1500;

export interface Loadable<Data> {
  readonly data: Data | undefined;
  readonly error: unknown;
  refresh(): void;
}

interface Liveness {
  /** The types of event that change the answer. Must be a constant. */
  readonly on?: RegExp;
  /** Milliseconds between reads, for changes that publish no event. */
  readonly every?: number;
  /** Whether a subscription may patch the answer's entities. */
  readonly cached?: boolean;
}

/** Runs at once, then once more if it was asked again meanwhile, so the last change is never missed. */
function paced(work: () => Promise<unknown>): { run(): void; cancel(): void } {
  let busy = false;
  let wanted = false;
  const run = async (): Promise<void> => {
    wanted = true;
    if (busy) return;
    busy = true;
    while (wanted) {
      wanted = false;
      // A failure shows as the query's own error.
      await work().catch(() => {});
      await new Promise((resolve) => setTimeout(resolve, PACE));
    }
    busy = false;
  };
  return {
    run,
    cancel: () => {
      wanted = false;
    },
  };
}

/** A query that is read again when the activity feed says so. It keeps its last answer through a failure. */
export function useLiveQuery<Data, Variables extends OperationVariables>(
  query: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  { on, every = 60_000, cached = false }: Liveness = {},
): Loadable<Data> {
  const feed = useContext(WorkspaceContext)?.feed;
  const { data, error, refetch } = useQuery(query as TypedDocumentNode<Data, OperationVariables>, {
    variables,
    fetchPolicy: cached ? "network-only" : "no-cache",
    notifyOnNetworkStatusChange: false,
  });
  const reader = useMemo(() => paced(() => refetch()), [refetch]);

  useEffect(() => {
    const stopListening = feed?.listen((type) => (type === null || on?.test(type)) && reader.run());
    const timer = setInterval(() => document.hidden || reader.run(), every);
    return () => {
      stopListening?.();
      clearInterval(timer);
      reader.cancel();
    };
  }, [feed, reader, on, every]);

  const key = JSON.stringify(variables);
  const last = useRef<{ key: string; data: Data }>();
  if (data) last.current = { key, data: data as Data };
  return { data: last.current?.key === key ? last.current.data : undefined, error, refresh: reader.run };
}
