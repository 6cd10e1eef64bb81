import { useApp } from "#test";

// Replaced, so that even a failing run of this test contacts nobody.
const startReporting = jest
  .spyOn(require("@apollo/gateway/dist/utilities/opentelemetry"), "createDataCollectionExporter")
  .mockReturnValue({ shutdown: async () => {} });
beforeAll(() => {
  delete workerEnv.APOLLO_TELEMETRY_DISABLED;
});
afterAll(() => {
  workerEnv.APOLLO_TELEMETRY_DISABLED = "true";
});
const app = useApp({ ownGraph: true });

test("the gateway neither probes cloud metadata nor reports to Apollo, unlike a default one", async () => {
  expect(await app.data("{ __typename }")).toEqual({ __typename: "Query" });
  expect(startReporting).not.toHaveBeenCalled();
  const { ApolloGateway } = require("@apollo/gateway");
  delete workerEnv.APOLLO_TELEMETRY_DISABLED;
  new ApolloGateway({ supergraphSdl: app.foyer.graph.supergraphSdl });
  expect(startReporting).toHaveBeenCalledTimes(1);
});
