"""The keys of each table of a stress study."""

from isoseist.stress.schema import EdgeSection, StressFile

STRESS_KEYS = {
    name: list(field.annotation.model_fields)
    for name, field in StressFile.model_fields.items()
    if hasattr(field.annotation, "model_fields")
} | {"edges": list(EdgeSection.model_fields)}
