"""OpenAPI operations and JSON schemas as flat fields with traits, whatever their components are called."""


def operations(document):
    described = {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            parts = described[f"{method.upper()} {path}"] = {}
            for each in operation.get("parameters", []):
                name = f"{each['in']} {each['name']}"
                parts |= fields(each["schema"], document, name, sent=True, required=each.get("required", False))
            if body := operation.get("requestBody"):
                parts["request formats"] = sorted(body["content"])
                parts |= fields(_schema(body), document, "request", sent=True, required=body.get("required", False))
            for status, response in operation["responses"].items():
                parts |= fields(_schema(response), document, f"response {status}", sent=False)
    return described


def fields(schema, document, name, *, sent, required=False):
    """Such as {"request.items[].code": ["required", "string"]}. ``sent`` is for what the caller writes."""
    traits, inner = set(), {}
    if required:
        traits.add("required" if sent else "always there")
    for each in _alternatives(schema, document):
        if each.get("nullable") or each.get("type") == "null":
            traits.add("takes null" if sent else "may be null")
        traits |= {each[key] for key in ("type", "format") if key in each} - {"null"}
        traits |= {f"value {value}" for value in each.get("enum", [])}
        if sent and "enum" in each:
            traits.add("only listed values")
        for key, field in each.get("properties", {}).items():
            inner |= fields(field, document, f"{name}.{key}", sent=sent, required=key in each.get("required", []))
        for key, suffix in (("items", "[]"), ("additionalProperties", ".*")):
            if each.get(key) and isinstance(each[key], dict):
                inner |= fields(each[key], document, name + suffix, sent=sent)
    return {name: sorted(traits)} | inner


def _schema(message):
    content = message.get("content", {})
    return (content.get("application/json") or next(iter(content.values()), {})).get("schema", {})


def _alternatives(schema, document):
    """The schema, and all that it refers to or is made of."""
    yield schema
    if "$ref" in schema:
        target = document
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        yield from _alternatives(target, document)
    for key in ("allOf", "anyOf", "oneOf"):
        for part in schema.get(key, []):
            yield from _alternatives(part, document)
