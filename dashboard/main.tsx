import { createRoot } from "react-dom/client";
import { takeLinkedToken } from "./api/session";
import { App } from "./app";

takeLinkedToken();
addEventListener("hashchange", takeLinkedToken);
createRoot(document.getElementById("console") as HTMLElement).render(<App />);
