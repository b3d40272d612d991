"""Provides the task panel that lists the mates between the solids, and corrects them."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from PySide import QtCore, QtGui, QtWidgets

from ...cad.compat import DocumentObject
from ...cad.object_types import is_sketch
from ...errors import InputError
from ...model.dimension import MM
from ...model.geometry import length
from ...model.mate import JOINTS, SOLIDS, Mate, MateKind, MateSetting, Position
from ...objects.entries.mate import MATE
from ...report import wording
from ...standards.mate_text import parse_mate_setting
from ...standards.screws import screw_named
from ...standards.tolerance_text import split_options
from ...study.preview import Preview
from .. import macro, units
from ..command_info import CommandInfo, ToolGroup
from ..messages import tooltip
from ..results import words
from ..results.dock import dock
from ..scene.marks import GREY, PICKED, Label, Picture
from ..scene.overlay import Overlay
from ..scene.solids import Solids
from ..text import translate
from ..widgets.fields import Table
from .base import Panel

# A mate is known by its faces, because a joint's name passes to another mate when one is off.
Faces = tuple[str, ...]

_SIDES = [sign + axis for axis in "xyz" for sign in "+-"]


class MatesPanel(Panel):
    """The panel that shows the mates on each loop, and sets any number of them in one step.

    The fields show the selected mate. What is typed for one mate is kept when another is selected.
    """

    command = CommandInfo(
        "Tolerance_Mates",
        translate("Tolerance", "Mates"),
        translate("Tolerance", "See which faces locate the parts, and correct what was found"),
        "mates",
        group=ToolGroup.PLAY,
    )

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        return translate("Tolerance", "Edit mate") if MATE.has(obj) else ""

    def build(self) -> None:
        self._by_solids = self.add_tick(
            translate("Tolerance", "Locate parts by their solids"), "solids"
        )
        self._loop = self.add_choice(translate("Tolerance", "Loop of"), "loop", {})
        table = Table(translate("Tolerance", "Mate"), translate("Tolerance", "State"))
        self._table = self.add_row("", "mates", table)
        self._table.setAlternatingRowColors(True)
        self._about = self.add_text("", "about")
        switches = {
            "": translate("Tolerance", "As found"),
            "on": translate("Tolerance", "On"),
            "off": translate("Tolerance", "Off"),
        }
        self._switch = self.add_choice(translate("Tolerance", "Use"), "use", switches)
        self._screw = self.add_field(translate("Tolerance", "Screw"), "screw")
        self._screw.setToolTip(translate("Tolerance", "A size such as M5, #10 or 1/4"))
        hint = translate("Tolerance", "H7/g6, or a clearance ({})").format(units.shown(MM).symbol)
        self._fit = self.add_field(translate("Tolerance", "Fit"), "fit", hint)
        self._position = self.add_choice(translate("Tolerance", "Position"), "position", {})
        self._position.setToolTip(
            translate(
                "Tolerance",
                "Floats: at its worst place in the clearance\nRandom: anywhere, as a term of the "
                "RSS\nCentred: aligned at assembly\nSeated: pushed to one side",
            )
        )
        self._side = self.add_choice(translate("Tolerance", "Side"), "side", {})
        self._outcome = self.add_text("", "outcome")
        self._overlay = Overlay()
        self._mates: dict[Faces, Mate] = {}
        self._reset()
        self._loop.currentIndexChanged.connect(lambda _index: self._show_rows())
        self._by_solids.toggled.connect(lambda _is_on: self._show_fields())
        self._table.currentItemChanged.connect(lambda *_: self._show_selected())
        for choice in (self._switch, self._position, self._side):
            choice.currentIndexChanged.connect(lambda _index: self._keep_setting())
        self._screw.textChanged.connect(lambda _text: self._keep_setting())
        self._fit.textChanged.connect(lambda _text: self._keep_fit())

    def show(self) -> None:
        overlay = self._overlay

        def give_view_back(*_: object) -> None:
            overlay.hide()
            dock().lend_view(False)

        dock().lend_view(True)
        self.form.destroyed.connect(give_view_back)
        super().show()

    def load(self) -> None:
        self._reset()
        if is_sketch(self.context.source):
            raise InputError(translate("Tolerance", "A sketch has no mates. Select an assembly."))
        is_by_joints = self.setting("locating") == JOINTS
        self._mates = self._stored.mates
        self.show_rows([self._by_solids], is_by_joints)
        by_joints = translate(
            "Tolerance", "This study locates parts by their joints, so it does not use these mates."
        )
        self.ask(by_joints if is_by_joints else translate("Tolerance", "Select a mate to see it."))
        specs = self.preview.setup.requirement_specs
        names = {spec.name: spec.name for spec in specs if not spec.gearing}
        self._loop.offer(names | {"": translate("Tolerance", "All mates")})
        self._loop.setCurrentIndex(0)
        self._show_rows()

    def recall(self, edited: DocumentObject) -> None:
        if not (mate := self._stored.mate_of(edited.Name)):
            refusal = translate(
                "Tolerance", "The faces of {} no longer locate each other. Move them, or delete it."
            )
            raise InputError(refusal.format(edited.Label))
        self._select(mate)

    def follow(self) -> None:
        """Select the mate of a joint or of faces that the user has picked."""
        names, picked = {joint.Name for joint in self.joints}, set(self.features)
        for mate in self._mates.values():
            if mate.name in names or (picked and picked <= set(mate.faces)):
                self._select(mate)
                break

    def show_preview(self) -> None:
        self.tell(self._outcome, "")
        if not self._mates:
            return
        preview = self._stored.with_mates(*self._edits())
        self._mates = preview.mates
        self._show_rows()
        if preview.setup.requirement_specs and self._is_editable():
            for requirement in preview.analysis.result().requirements:
                if requirement.name == self._loop.chosen():
                    text = translate("Tolerance", "RSS: {}\nWorst case: {}")
                    ranges = requirement.rss, requirement.worst_case
                    self.tell(
                        self._outcome, text.format(*(words.span(requirement, r) for r in ranges))
                    )

    def lines(self) -> list[str]:
        if not self._is_editable():
            return []
        settings, fits = self._edits()
        lines, mates = self.changes(locating=SOLIDS), self._stored.mates
        # A screw comes before its fit. Each line has the name that the lines before it leave.
        done: dict[Faces, str] = {}
        for faces, text in settings.items():
            lines.append(macro.call("set_mate", mates[faces].name, text or None))
            done[faces] = text
            mates = self._stored.with_mates(done, {}).mates
        lines += [macro.call("set_fit", mates[f].name, text or None) for f, text in fits.items()]
        return lines

    @cached_property
    def _stored(self) -> Preview:
        """The study without this panel's edits, with its parts located by their solids."""
        return self.preview.with_locating(SOLIDS)

    @cached_property
    def _solids(self) -> Solids:
        return Solids(self.context.source)

    def _reset(self) -> None:
        """Forget all that belongs to the study that was shown before."""
        for name in ("_stored", "_solids"):
            vars(self).pop(name, None)
        self._mates = {}
        self._rows: list[Faces] = []
        self._settings: dict[Faces, MateSetting] = {}
        self._fits: dict[Faces, str] = {}
        self._shown: Faces | None = None
        self._is_filling = False
        self._overlay.hide()
        self._table.clear()
        self._table.fit()
        self.show_rows([self._by_solids, self._outcome], False)
        self._show_fields()

    def _is_editable(self) -> bool:
        return bool(self.setting("locating") == SOLIDS or self._by_solids.isChecked())

    def _select(self, mate: Mate) -> None:
        if mate.faces not in self._rows:
            self._loop.choose(next(iter(mate.requirements), ""))
        self._table.setCurrentItem(self._table.topLevelItem(self._rows.index(mate.faces)))

    def _show_rows(self) -> None:
        """List the mates of the chosen loop. One that an edit takes off the loop stays in sight."""
        loop, stored = self._loop.chosen(), self._stored.mates if self._mates else {}
        rows = [
            faces
            for faces, mate in self._mates.items()
            if not loop or loop in (*mate.requirements, *stored[faces].requirements)
        ]
        # Names may change with an edit, and the rows must not move under the pointer.
        rows.sort(key=list(stored).index)
        self._table.blockSignals(True)
        if rows != self._rows:
            self._rows = rows
            self._table.clear()
            self._table.addTopLevelItems([QtWidgets.QTreeWidgetItem() for _ in rows])
            current = rows.index(self._shown) if self._shown in rows else 0
            self._table.setCurrentItem(self._table.topLevelItem(current))
        for row, faces in enumerate(rows):
            _fill_row(self._table.topLevelItem(row), self._mates[faces])
        self._table.blockSignals(False)
        self._table.fit()
        self._show_selected()

    def _show_selected(self) -> None:
        """Describe the selected mate. If it is newly selected, fill in its fields and draw it."""
        row = self._table.indexOfTopLevelItem(self._table.currentItem())
        faces = self._rows[row] if row >= 0 else None
        if faces != self._shown:
            self._shown = faces
            self._overlay.hide()
            if faces:
                self._fill_fields(self._stored.mates[faces])
                self._draw(self._mates[faces])
        self._show_fields()
        if faces:
            self._screw.setPlaceholderText(self._mates[faces].screw)
            self.tell(self._about, _about(self._mates[faces]))
        elif self._mates:
            self.tell(self._about, translate("Tolerance", "No mate is on this loop."))
        else:
            self.tell(self._about, translate("Tolerance", "No two parts touch each other."))

    def _fill_fields(self, mate: Mate) -> None:
        setting = self._settings.get(mate.faces, parse_mate_setting(mate.setting, mate.name))
        positions = _position_words()
        if mate.kind == MateKind.BALL:
            del positions[Position.SEATED]
        template = translate("Tolerance", "{} towards {}")
        self._is_filling = True
        self._position.offer(positions)
        self._side.offer({side: template.format(mate.parts[1], side.upper()) for side in _SIDES})
        self._switch.choose(_switch_word(setting))
        self._position.choose(setting.position.value)
        self._side.choose(_side_word(setting))
        self._screw.setText(setting.screw)
        self._fit.setText(self._fits.get(mate.faces, _shown_fit(mate)))
        self._is_filling = False

    def _show_fields(self) -> None:
        """Show only the fields that the selected mate's kind can take."""
        mate = self._mates[self._shown] if self._shown and self._is_editable() else None
        kind = MateKind(mate.kind) if mate else None
        has_play = kind and kind.can_have_play
        self.show_rows([self._switch], kind)
        self.show_rows([self._screw], kind is MateKind.SCREW or bool(mate and mate.screw))
        self.show_rows([self._fit], has_play)
        # A thread centres its screw, unless it has a fit.
        can_move = has_play and (kind is not MateKind.THREAD or self._fit.text().strip())
        self.show_rows([self._position], can_move)
        self.show_rows([self._side], can_move and self._position.chosen() == Position.SEATED)

    def _keep_setting(self) -> None:
        if self._shown and not self._is_filling:
            position = Position(self._position.chosen())
            side = self._side.chosen() if position is Position.SEATED else ""
            setting = parse_mate_setting(f"{self._switch.chosen()} {position} {side}", "")
            self._settings[self._shown] = setting._replace(screw=self._screw.text().strip())
            self._show_fields()

    def _keep_fit(self) -> None:
        if self._shown and not self._is_filling:
            self._fits[self._shown] = self._fit.text().strip()
            self._show_fields()

    def _edits(self) -> tuple[dict[Faces, str], dict[Faces, str]]:
        """Return the texts of the settings, and of the fits, that differ from the study's."""
        stored, settings, fits = self._stored.mates, {}, {}
        for faces, setting in self._settings.items():
            mate = stored[faces]
            if setting.screw and not screw_named(setting.screw):
                refusal = translate(
                    "Tolerance", "'{}' at {} is no screw size. Write it as M5, #10 or 1/4."
                )
                raise InputError(refusal.format(setting.screw, mate.name))
            if setting != parse_mate_setting(mate.setting, mate.name):
                settings[faces] = _setting_text(setting)
        for faces, typed in self._fits.items():
            if typed != _shown_fit(stored[faces]):
                # The lengths that the Fit panel has corrected stay as they are.
                options = [f"{key}={value}" for key, value in split_options(stored[faces].fit)[1]]
                fits[faces] = " ".join([units.from_user(typed, MM), *options]).strip()
        return settings, fits

    def _draw(self, mate: Mate) -> None:
        """Show the mate's faces through the parts that hide them."""
        rims = (list(self._solids.outline(face)) for face in mate.faces)
        outlines = [np.vstack(edges) for edges in rims if edges]
        # The smallest face is the nearest to where the two parts meet.
        smallest = sorted(outlines, key=lambda points: length(np.ptp(points, axis=0)))[:1]
        labels = [
            Label((points.min(axis=0) + points.max(axis=0)) / 2, "", PICKED, mate.name)
            for points in smallest
        ]
        source, study = self.context
        picture = Picture(labels=labels, picked=mate.faces)
        self._overlay.show(source.Document, study.object if study else None, self._solids, picture)


def _position_words() -> dict[str, str]:
    return {
        Position.FLOAT.value: translate("Tolerance", "Floats"),
        Position.RANDOM.value: translate("Tolerance", "Random"),
        Position.CENTRED.value: translate("Tolerance", "Centred"),
        Position.SEATED.value: translate("Tolerance", "Seated"),
    }


def _fill_row(item: QtWidgets.QTreeWidgetItem, mate: Mate) -> None:
    """Show a mate in its row: grey if it is off, and bold if the user has set something."""
    state = translate("Tolerance", "On") if mate.is_on else translate("Tolerance", "Off")
    if mate.is_on and mate.clearance is not None and mate.position != Position.FLOAT:
        state = _position_words()[mate.position]
    font = item.font(1)
    font.setBold(bool(mate.setting or mate.fit))
    item.setFont(1, font)
    # Without a margin, the two lines of one row run into those of the next.
    item.setSizeHint(0, QtCore.QSize(1, round(2.6 * item.treeWidget().fontMetrics().height())))
    for column, text in enumerate((f"{' '.join(mate.description.split())}\n{mate.name}", state)):
        item.setText(column, text)
        item.setToolTip(column, tooltip(mate.description, mate.name, mate.reason))
        colour = None if mate.is_on else QtGui.QColor(GREY)
        item.setData(column, QtCore.Qt.ForegroundRole, colour)


def _about(mate: Mate) -> str:
    """Return what a mate is, and why it is off or which loops it is on."""
    lines = [mate.description]
    if (clearance := wording.modelled_clearance(mate)) is not None:
        text = translate("Tolerance", "Clearance as modelled: {}")
        lines.append(text.format(units.short_amount(clearance, MM)))
    loops = translate("Tolerance", "On the loop of: {}").format(", ".join(mate.requirements))
    no_loop = translate("Tolerance", "It is on no requirement's loop.")
    return "\n".join([*lines, mate.reason or (loops if mate.requirements else no_loop)])


def _shown_fit(mate: Mate) -> str:
    return units.for_user(split_options(mate.fit)[0], MM)


def _switch_word(setting: MateSetting) -> str:
    return {None: "", True: "on", False: "off"}[setting.is_on]


def _side_word(setting: MateSetting) -> str:
    parts = zip(setting.side, "xyz", strict=False)
    return "".join(("+" if part > 0 else "-") + axis for part, axis in parts if part)


def _setting_text(setting: MateSetting) -> str:
    """Return the text that `Study.set_mate` takes, without the words for what is the default."""
    position = "" if setting.position is Position.FLOAT else setting.position.value
    texts = _switch_word(setting), setting.screw, position, _side_word(setting)
    return " ".join(filter(None, texts))
