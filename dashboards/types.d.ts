/** The types that any script may name. `npm run types` makes the API's shapes from docs/openapi.json. */

type Schemas = import("../node_modules/.cache/pzsdiag/openapi").components["schemas"];

/**
 * A shape as the server writes it: with every field, also those that have a default,
 * and with numbers where a site file may also give text, such as "74,557".
 */
type Written<Shape> = [string | number] extends [Shape]
  ? Exclude<Shape, string>
  : Shape extends object
    ? { [Key in keyof Shape]-?: Written<Shape[Key]> }
    : Shape;

type Api<Name extends keyof Schemas> = Written<Schemas[Name]>;

type Fault = Api<"FaultRecord">;
type Passage = Api<"Passage">;
type Upload = Api<"UploadJson">;

type Attributes = import("./pzsdiag_dashboards/static/lib/dom.js").Attributes;
type Child = import("./pzsdiag_dashboards/static/lib/dom.js").Child;
type Column<Row> = import("./pzsdiag_dashboards/static/lib/widgets.js").Column<Row>;
type Detail = import("./pzsdiag_dashboards/static/lib/site.js").Detail;
type Interval = import("./pzsdiag_dashboards/static/workbench/chooser.js").Interval;
type Layout = import("./pzsdiag_dashboards/static/jop/layout.js").Layout;
type Picture = import("./pzsdiag_dashboards/static/jop/aspects.js").Picture;
type Plan = import("./pzsdiag_dashboards/static/lib/site.js").Plan;
type Query = import("./pzsdiag_dashboards/static/lib/address.js").Query;
type View = import("./pzsdiag_dashboards/static/routes.js").View;
