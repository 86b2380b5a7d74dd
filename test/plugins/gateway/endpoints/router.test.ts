import fc from "fast-check";
import { expect, test } from "vitest";
import { compileRoutes, matchRoute, methodsAt } from "../../../../plugins/gateway/endpoints/router.js";

const KEYS = ["GET /", "GET /{a}/{b}", "GET /{a}/new", "GET /deals/{id}", "GET /deals/new", "PUT /deals/{id}"];
const routesOf = (keys) => compileRoutes(Object.fromEntries(keys.map((key) => [key, { public: false }])));

test("the most specific route wins, whatever the manifest's order", () => {
  fc.assert(
    fc.property(fc.shuffledSubarray(KEYS, { minLength: KEYS.length }), (keys) => {
      const found = ["/", "/deals/new", "/deals/7/", "/x/new", "/x/y", "/deals", "/deals//"].map(
        (path) => matchRoute(routesOf(keys), "GET", path)?.route.key,
      );
      const expected = ["GET /", "GET /deals/new", "GET /deals/{id}", "GET /{a}/new", "GET /{a}/{b}"];
      expect(found).toEqual([...expected, undefined, undefined]);
    }),
  );
});

test("any text survives as a parameter", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme", minLength: 1 }), (id) => {
      expect(matchRoute(routesOf(KEYS), "PUT", `/deals/${encodeURIComponent(id)}`)?.params).toEqual({ id });
    }),
  );
});

test("names the methods that a path has", () => {
  expect(methodsAt(routesOf(KEYS), "/deals/new")).toEqual(["GET", "PUT"]);
  expect(methodsAt(routesOf(KEYS), "/deals")).toEqual([]);
});
