import { checkPurchases } from "./purchases";
import { Site } from "./site";

checkPurchases(new Site("serve"));
