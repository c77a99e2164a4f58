"""Describe in OpenAPI what the routes share, and take each record's request body from its entry."""

from typing import Any

from drf_spectacular.openapi import AutoSchema

_TEXT = {"type": "string"}
_IDS = {"type": "array", "items": {"type": "string", "format": "uuid"}}
_ERRORS = {
    "400": "Bad input. Nothing was stored.",
    "401": "No valid token.",
    "403": "Beyond your role, or your token is read-only.",
    "404": "Not in your programs, or past the last page.",
    "406": "Accept names no format of this route.",
    "409": "In conflict with what is stored.",
    "412": "If-Match does not name what is stored.",
    "413": "The body is too large.",
    "415": "The body is not JSON.",
    "428": "No version was named.",
    "429": "Too many requests in this minute. Nothing was stored.",
    "503": "The database does not answer.",
}
_RETRY_AFTER = {"schema": {"type": "integer"}, "required": True, "description": "Seconds to wait."}
_VERSION = {
    "type": "integer",
    "minimum": 1,
    "description": "The one that this replaces, unless If-Match names it.",
}
_REASON = {"type": "string", "description": "Why, for the record's history."}
_CHANGES = {
    "deleted": {**_IDS, "description": "With updated_since: the records that are gone."},
    "unmatched": {
        **_IDS,
        "description": "With updated_since: changed records that are outside your filters.",
    },
    "cursor": {**_TEXT, "description": "With updated_since: what to give as updated_since next time."},
}
_REPLACING = ("update", "partial_update", "destroy", "restore")


def _parameter(name: str, place: str, description: str) -> dict[str, Any]:
    return {"name": name, "in": place, "schema": _TEXT, "description": description}


def _json(schema: Any) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema}}}


def _inlined(part: Any, definitions: dict[str, Any]) -> Any:
    if isinstance(part, list):
        return [_inlined(one, definitions) for one in part]
    if not isinstance(part, dict):
        return part
    meant = definitions[part["$ref"].split("/")[-1]] if "$ref" in part else {}
    return {key: _inlined(value, definitions) for key, value in (meant | part).items() if key != "$ref"}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        view: Any = self.view
        operation.setdefault("parameters", [])
        errors = {"400", "401", "403", "404", "406", *getattr(view, "refusals", {}).get(view.action, ())}
        if self.method == "GET":
            self._describe_reading(operation, view)
        else:
            errors |= {"413", "415"}
            if hasattr(view, "restore"):
                errors |= self._describe_record_write(operation, view)
            elif hasattr(view, "form"):
                errors |= self._describe_set_up(operation, view)
        # Late, since the framework's views import this module while they are being defined.
        from fieldlog.api.errors import ErrorsSerializer

        shape = _json(self.resolve_serializer(ErrorsSerializer(), "response").ref)
        responses = operation["responses"] | {
            code: {"description": _ERRORS[code], **shape} for code in errors
        }
        for code in ("429", "503"):
            responses[code] = {
                "description": _ERRORS[code],
                "headers": {"Retry-After": _RETRY_AFTER},
                **shape,
            }
        operation["responses"] = dict(sorted(responses.items()))
        return operation

    def _describe_reading(self, operation: dict[str, Any], view: Any) -> None:
        answer = operation["responses"]["200"]
        answer["headers"] = {"ETag": {"schema": _TEXT, "required": True}}
        operation["responses"]["304"] = {"description": "The same as the ETag that you hold."}
        operation["parameters"].append(_parameter("If-None-Match", "header", "The ETag of your last answer."))
        content = answer["content"]
        if "text/csv" in content:
            content["text/csv"] = {"schema": _TEXT}
        if "updated_since" in view.parameters.get(view.action, ()):
            since = "Only what has changed: since a time, or since the cursor of your last answer."
            operation["parameters"].append(_parameter("updated_since", "query", since))
            page = content["application/json"]["schema"]
            content["application/json"] = {"schema": {"allOf": [page, {"properties": _CHANGES}]}}

    def _describe_record_write(self, operation: dict[str, Any], view: Any) -> set[str]:
        shown, own = view.get_serializer(), {"version": _VERSION, "reason": _REASON}
        body: dict[str, Any] = {"type": "object", "properties": own, "additionalProperties": False}
        if view.action not in ("destroy", "restore"):
            entry = shown.Meta.model.ENTRY.model_json_schema()
            body = _inlined(entry, entry.pop("$defs", {}))
            sent_back = {"readOnly": True, "description": "May be sent back as it was read."}
            body["properties"] = dict.fromkeys(shown.fields, sent_back) | body["properties"] | own
        if view.action == "partial_update":
            del body["required"]
            for field in body["properties"].values():
                field.pop("default", None)
        operation["requestBody"] = {**_json(body), "required": view.action not in ("destroy", "restore")}
        if view.action in _REPLACING:
            operation["parameters"].append(
                _parameter("If-Match", "header", "The record's ETag, or its version.")
            )
            return {"409", "412", "428"}
        body["properties"]["version"] = {"readOnly": True}
        operation["responses"]["200"] = operation["responses"]["201"] | {"description": "Stored before."}
        return {"409"}

    def _describe_set_up(self, operation: dict[str, Any], view: Any) -> set[str]:
        if view.action in _REPLACING:
            operation["parameters"].append(
                _parameter("If-Match", "header", "Its ETag, to change only what you read.")
            )
            return {"409", "412"}
        shape = self._map_serializer(view.get_serializer(), "request")
        shape["properties"]["program"] = {**_TEXT, "description": "A program's slug."}
        shape["required"] = [
            name for name in shape["required"] if not shape["properties"][name].get("readOnly")
        ]
        operation["requestBody"] = {**_json(shape), "required": True}
        return set()
