import type { ApolloClient, DocumentNode, OperationVariables, TypedDocumentNode } from "@apollo/client";
import { useApolloClient } from "@apollo/client/react";
import { useRef, useState } from "react";

export type Mutate = <Data, Variables extends OperationVariables>(
  mutation: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
) => Promise<Data>;

interface Action {
  readonly busy: boolean;
  readonly error: unknown;
  /** Ignored while an earlier run is under way, so a double click acts once. */
  run(work: (mutate: Mutate) => Promise<unknown>): void;
}

function mutateWith(client: ApolloClient): Mutate {
  return async (mutation, variables) => {
    const { data } = await client.mutate({
      mutation: mutation as DocumentNode,
      variables,
      fetchPolicy: "no-cache",
    });
    return data as never;
  };
}

/** Something that the user sets off, with its progress and its failure. */
export function useAction(): Action {
  const client = useApolloClient();
  const running = useRef(false);
  const [state, setState] = useState<{ busy: boolean; error: unknown }>({ busy: false, error: null });
  const run: Action["run"] = async (work) => {
    if (running.current) return;
    running.current = true;
    setState({ busy: true, error: null });
    const error = await work(mutateWith(client)).then(
      () => null,
      (failure: unknown) => failure,
    );
    running.current = false;
    setState({ busy: false, error });
  };
  return { ...state, run };
}
