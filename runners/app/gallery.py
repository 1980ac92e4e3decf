"""The models as a planner would ask for them."""

from __future__ import annotations

GALLERY = {
    "landuse": (
        "Land use",
        "What is the cheapest renewal that gives every use enough land of the right quality?",
    ),
    "landuse-dynamic": (
        "Land use over the years",
        "What should be rebuilt, and when, as demand and standards change?",
    ),
    "coastal": (
        "Sharing a coast",
        "Which stretches go to nature, beaches and industry, with the water kept clean?",
    ),
    "coastal-b": (
        "Industry on a protected coast",
        "With the protected zones settled, how much industry fits?",
    ),
    "transport": ("Fair deliveries", "Who supplies whom, so that no place pays far more than the others?"),
    "terminal": (
        "Truck terminals",
        "Where should they be, and how large, for cost, time, traffic and fairness?",
    ),
    "traffic": ("Planned traffic", "Which routes and new streets are best for cost, time and noise?"),
    "traffic-equilibrium": (
        "Traffic as drivers choose",
        "How busy is each road if everyone takes their quickest way?",
    ),
    "water": ("A river basin", "Which subsidies and dam lead the cities to good supply and a clean river?"),
    "flood": ("Flood control", "Which dams and channel works make the whole river safest within the budget?"),
    "linear": (
        "Your own model",
        "Type your own decisions, limits and objectives as a table of coefficients.",
    ),
    "goal": ("Your own goals", "The same, with an acceptable and a satisfactory level for each goal."),
    "expected-utility": ("Goals in dispute", "Which plan serves best when people want different things?"),
}
