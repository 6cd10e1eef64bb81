import { SUBGRAPHS } from "../support/modules";
import { checkPurchases } from "./purchases";
import { Site } from "./site";

checkPurchases(
  new Site(
    "gateway",
    SUBGRAPHS.map(({ name }) => name),
  ),
);
