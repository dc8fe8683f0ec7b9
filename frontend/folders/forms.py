from typing import Any

from django import forms

from faultspan.grid.models import Terminal
from faultspan.integrations.folders.models import Folder


class TerminalField(forms.ModelChoiceField):
    def label_from_instance(self, terminal: Any) -> str:
        return f"{terminal.line.name}: {terminal.name}"


class FolderForm(forms.ModelForm):
    terminal = TerminalField(
        Terminal.objects.filter(line__deleted_at=None)
        .select_related("line")
        .only("name", "line__name")
        .order_by("line__name", "position"),
        required=False,
        empty_label="As each record says",
        help_text="Choose one only if every record here is from that end of that line.",
    )

    class Meta:
        model = Folder
        fields = [
            "name",
            "path",
            "subfolders",
            "skip_existing",
            "may_be_empty",
            "terminal",
            "ignore",
            "poll_s",
            "settle_s",
            "is_active",
        ]
        labels = {
            "subfolders": "Include subfolders",
            "skip_existing": "Skip the files that are already there",
            "may_be_empty": "Another program empties this folder",
            "poll_s": "Scan every (s)",
            "settle_s": "Settle for (s)",
            "is_active": "Watch this folder",
        }
        help_texts = {
            "path": r"As the server sees it: /mnt/records, or \\server\records on Windows.",
            "ignore": "Names of files or subfolders, such as *.pdf, settings. Temporary and hidden "
            "files are always ignored.",
            "may_be_empty": "Otherwise an emptied folder is reported as a share that is lost.",
            "poll_s": "Longer for a large or distant share.",
            "settle_s": "How long a file must stay unchanged.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            del self.fields["skip_existing"]
