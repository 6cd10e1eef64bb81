import { SUBGRAPHS } from "../../server/subgraphs";
import { checkPurchases } from "./purchases";
import { Site } from "./site";

checkPurchases(
  new Site(
    "gateway",
    SUBGRAPHS.map(({ name }) => name),
  ),
);
