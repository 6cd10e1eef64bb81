// The console's operations, read from its source and sent as its client sends them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import {
  concatAST,
  type DocumentNode,
  Kind,
  type OperationDefinitionNode,
  parse,
  print,
  separateOperations,
} from "graphql";

export interface Post {
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

/** Each operation by name, with the fragments that it spreads. */
export function consoleDocuments(root: string): Record<string, DocumentNode> {
  const folder = join(root, "dashboard");
  const texts = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => /\.tsx?$/.test(file))
    .flatMap((file) => [...readFileSync(join(folder, file), "utf8").matchAll(/\bgraphql\(\s*`([^`]+)`/g)]);
  return separateOperations(concatAST(texts.map(([, text]) => parse(String(text)))));
}

/** The same query as a client built of components writes it: in a fragment, behind a variable `$shown`. */
export function withDirectives(document: DocumentNode): DocumentNode {
  const operation = document.definitions.find(
    ({ kind }) => kind === Kind.OPERATION_DEFINITION,
  ) as OperationDefinitionNode;
  const fragments = document.definitions.filter((definition) => definition !== operation).map(print);
  const variables = [...(operation.variableDefinitions ?? []).map(print), "$shown: Boolean!"];
  return parse(`
    query ${operation.name?.value}(${variables.join(", ")}) { ...Screen @include(if: $shown) }
    fragment Screen on Query ${print(operation.selectionSet)}
    ${fragments.join("\n")}`);
}

/** What Apollo Client would post, with the `__typename` fields, extensions and headers that it adds. */
export async function asPosted(query: DocumentNode, variables: Record<string, unknown>): Promise<Post> {
  let post: unknown;
  const keep = async (_url: unknown, init?: RequestInit): Promise<Response> => {
    post = { headers: init?.headers, body: init?.body };
    return Response.json({ data: {} });
  };
  const link = new HttpLink({ fetch: keep });
  const client = new ApolloClient({ link, cache: new InMemoryCache(), devtools: { enabled: false } });
  await client.query({ query, variables, fetchPolicy: "no-cache" });
  return post as Post;
}
