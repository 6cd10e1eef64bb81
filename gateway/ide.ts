import { type BrowserPage, packageFile } from "#kernel/http";

/** One tab of the IDE. */
export interface IdeExample {
  readonly query: string;
  readonly variables?: string;
  readonly headers?: string;
}

/** A socket has no headers, so the IDE's go in the connection's parameters. `staffHeaders` opened a staff-only IDE. */
function startScript(examples: readonly IdeExample[]): string {
  return `
const socketUrl = location.origin.replace(/^http/, "ws") + "/graphql";
const fetcher = (request, options) => {
  const own = (options && options.headers) || {};
  const hasToken = Object.keys(own).some((name) => name.toLowerCase() === "authorization");
  const headers = hasToken ? own : { ...window.staffHeaders, ...own };
  return GraphiQL.createFetcher({
    url: "/graphql",
    enableIncrementalDelivery: false,
    wsClient: graphqlWs.createClient({ url: socketUrl, connectionParams: headers }),
  })(request, { ...options, headers });
};
ReactDOM.createRoot(document.getElementById("page")).render(
  React.createElement(GraphiQL, { fetcher, defaultTabs: ${JSON.stringify(examples)}, defaultEditorToolsVisibility: true }),
);
`;
}

export function idePage(examples: readonly IdeExample[]): BrowserPage {
  return {
    title: "Foyer GraphQL",
    assets: {
      "graphiql.css": packageFile("graphiql", "graphiql.min.css"),
      "react.js": packageFile("react", "umd/react.production.min.js"),
      "react-dom.js": packageFile("react-dom", "umd/react-dom.production.min.js"),
      "graphql-ws.js": packageFile("graphql-ws", "umd/graphql-ws.min.js"),
      "graphiql.js": packageFile("graphiql", "graphiql.min.js"),
      "start.js": async () => startScript(examples),
    },
  };
}
