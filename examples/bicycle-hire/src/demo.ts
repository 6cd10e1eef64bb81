import { addDays, dateIn, type Seeder, type Stage } from "foyer-graph";

const CREATE = "mutation ($input: CreateBicycleModelInput!) { createBicycleModel(input: $input) { id } }";

async function openShop(stage: Stage, name: string, dayPrice: number): Promise<void> {
  const input = { name, fleetSize: 12, dayPrice, currency: "BRL" };
  const { createBicycleModel: model } = await stage.run<{ createBicycleModel: { id: string } }>(CREATE, { input });
  const bicycle = { modelId: model.id, date: addDays(dateIn(stage.now, "UTC"), 7), quantity: 2 };
  await stage.buy({ lines: [{ bicycle }], buyer: { name: "Rui Costa", email: "rui@example.com" } });
}

/** Both tenants get a row in each table, which the isolation sweep needs. */
export const demo: Seeder = {
  name: "bicycles",
  async seed(main, other) {
    await openShop(main, "City bicycle", 6000);
    await openShop(other, "Tandem", 9500);
  },
};
