from typing import Any

from django.db import models

from fieldlog.models import Program

LONGEST_NAME = 100


class Mapping(models.Model):
    """How to read files of one layout. `document` is described in docs/files/mapping.md."""

    program = models.ForeignKey(Program, on_delete=models.CASCADE, related_name="mappings")
    name = models.CharField(max_length=LONGEST_NAME)
    document = models.JSONField()
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(fields=("program", "name"), name="mapping_name_is_unique"),)

    def __str__(self) -> str:
        return self.name

    def named_document(self) -> dict[str, Any]:
        return {**self.document, "name": self.name}
