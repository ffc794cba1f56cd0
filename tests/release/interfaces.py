"""The facts that a script or a client may rely on: commands and flags, routes and request fields."""

import json

import typer.main


def command_surface(app):
    """The facts about each command of a Typer application."""
    root = typer.main.get_command(app)
    commands = {"msr": root} | {f"msr {name}": command for name, command in root.commands.items()}
    return {name: list(_command_facts(command)) for name, command in commands.items()}


def _command_facts(command):
    position = 0
    for each in command.params:
        if each.param_type_name == "argument":
            position += 1
            names = [f"argument {position}"]
        else:
            names = [*each.opts, *each.secondary_opts]
        value = "" if getattr(each, "is_flag", False) else " with a value"
        yield from (f"takes {name}{value}" for name in names)
        name = names[0]
        if each.multiple or each.nargs == -1:
            yield f"takes {name} many times"
        # Typer's parameters were once Click's, which have a `type`.
        kind = getattr(each, "type_descriptor", None) or each.type
        for choice in getattr(kind, "choices", None) or ():
            yield f"takes {name} {getattr(choice, 'value', choice)}"
        if each.required:
            yield f"requires {name}"
        elif value and each.default is not None:
            yield f"defaults {name} to {each.default}"


def http_surface(document):
    """The facts about each route of a service, from its OpenAPI document."""
    surface = {}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            query = operation.get("parameters", [])
            asked = [
                {
                    "properties": {each["name"]: each["schema"] for each in query},
                    "required": [each["name"] for each in query if each.get("required")],
                },
                *(each["schema"] for each in operation.get("requestBody", {}).get("content", {}).values()),
            ]
            facts = [fact for schema in asked for fact in _schema_facts(schema, "", document)]
            facts += [f"answers in {media}" for media in operation["responses"]["200"]["content"]]
            surface[f"{method.upper()} {path}"] = list(dict.fromkeys(facts))
    return surface


def _schema_facts(schema, path, document):
    if "$ref" in schema:
        schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    if path and schema.get("type", "null") != "null":
        yield f"takes {path} as {schema['type']}"
    yield from (f"takes {path}={choice}" for choice in schema.get("enum", ()))
    if schema.get("default") is not None:
        yield f"defaults {path} to {json.dumps(schema['default'])}"
    for other in schema.get("anyOf", ()):
        yield from _schema_facts(other, path, document)
    if "items" in schema:
        yield from _schema_facts(schema["items"], f"{path}[]", document)
    prefix = f"{path}." if path else ""
    yield from (f"requires {prefix}{name}" for name in schema.get("required", ()))
    for name, field in schema.get("properties", {}).items():
        yield from _schema_facts(field, prefix + name, document)
