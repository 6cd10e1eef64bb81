import { conflict, defineModule } from "foyer-graph";
import { hireStaff, modelManagers, scopes } from "./access.js";
import { demo } from "./demo.js";
import { hireCollected, markMissedHires } from "./hires/desk.js";
import { Hires } from "./hires/hire.entity.js";
import { HiresResolver, OrderHiresResolver } from "./hires/hires.graphql.js";
import { integrity } from "./integrity.js";
import { bicyclesMigration } from "./migrations/0001-bicycles.js";
import { changesMigration } from "./migrations/0002-changes.js";
import { Models } from "./models/model.entity.js";
import { ModelsResolver } from "./models/models.graphql.js";
import { personalData } from "./personal-data.js";
import { settings } from "./settings.js";
import { bicycleStock } from "./stock.js";

export const bicycles = defineModule({
  name: "bicycles",
  entities: [Models, Hires],
  migrations: [bicyclesMigration, changesMigration],
  constraints: { bicycle_model_name_key: () => conflict("MODEL_EXISTS", "There is already a model of this name") },
  resolvers: [ModelsResolver, HiresResolver, OrderHiresResolver],
  scopes,
  settings: [settings],
  stock: [bicycleStock],
  events: [hireCollected],
  schedules: [markMissedHires],
  views: ["bicycles.itinerary"],
  hooks: {
    personalData,
    itinerary: [
      {
        kind: "bicycle",
        description: "Bicycles hired for a day.",
        view: "bicycles.itinerary",
        readers: hireStaff,
        link: { field: "hire", entity: "BicycleHire" },
      },
    ],
  },
  auditedTables: {
    "bicycles.models": { type: "BicycleModel", readers: modelManagers, label: ["name"] },
    "bicycles.hires": { type: "BicycleHire", readers: hireStaff, label: ["date"], parents: ["order_id"] },
  },
  integrity,
  demo: () => [demo],
});
