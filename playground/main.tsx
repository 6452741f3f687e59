import { render } from "preact";
import "./styles/theme.css";
import "./styles/page.css";
import "./styles/graph.css";
import "./styles/timeline.css";
import "./styles/editor.css";
import { Page } from "./views/page.js";

render(<Page />, document.body);
