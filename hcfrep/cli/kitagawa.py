"""A probabilistic Kitagawa diagram, from specimens with a defect size each.

Columns: size_um (0 or empty for no defect), and strength_MPa; or stress_MPa with failed; or, for
step tests, stress_MPa with survived_MPa.
"""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from hcfrep.cli import flags
from hcfrep.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    positive = flags.positive
    add = parser.add_argument
    add("--shape-factor", type=positive, default=0.65, metavar="Y", help="in the range of K (0.65)")
    add("--hardness", type=positive, metavar="HV", help="sets Murakami's curve in the plot")
    add = parser.add_argument_group("prediction").add_argument
    add(
        "--stress", type=positive, metavar="MPA", help="give the allowable defect at this amplitude"
    )
    add("--size", type=positive, metavar="UM", help="give the strength with this defect")
    add("--probability", type=flags.probability, default=0.1, metavar="P", help="of failure (0.1)")
    add = parser.add_argument_group("a material file for hcfrep part").add_argument
    add("--save", metavar="FILE.toml", help="needs --pores, or else one --size for the part")
    add("--pores", metavar="FILE.toml", help="the pores that hcfrep defects --save wrote")
    add("--volume", type=positive, metavar="MM3", help="the loaded volume of one specimen")
    add("--alpha", type=float, help="Dang Van's coefficient; without it the matrix is von Mises")
    add("--kappa", type=float, help="the threshold's sensitivity to the load ratio, 0 to 1")
    flags.add_specimen_flags(parser, lives=True, stresses=True)


def run(args: Namespace) -> int:
    if args.save and not args.pores and None in (args.volume, args.size):
        raise InputError(
            "--save needs --volume, the loaded volume of one specimen in mm³, and --size, the "
            "defect in µm to expect in that volume of the part. Neither is assumed. For pores of "
            "every size, give --pores in place of --size."
        )
    for flag in ("pores", "volume", "alpha", "kappa"):
        flags.need(args, flag, "save")
    flags.check_outputs(args, args.file, args.pores)
    from hcfrep.cli.output import account_on_error, deliver, simulated_mark
    from hcfrep.fitting.kitagawa import fit_kitagawa
    from hcfrep.fitting.material import combine
    from hcfrep.io.material import load_pores, save_material
    from hcfrep.io.specimens import read_kitagawa
    from hcfrep.reports.fits import keeping_warnings
    from hcfrep.reports.kitagawa import kitagawa_report, with_material

    pores = load_pores(args.pores) if args.pores else None
    table = read_kitagawa(args.file, **flags.read_options(args))
    asked = {"stress_mpa": args.stress, "size_um": args.size, "probability": args.probability}
    with account_on_error(table.reading):
        fit = fit_kitagawa(**table.data, shape_factor=args.shape_factor, hardness_hv=args.hardness)
        report = kitagawa_report(fit, table, args.confidence, **asked)
        if not args.save:
            return deliver(args, report)
        with keeping_warnings(report.data):
            material = combine(
                fit,
                pores,
                ratio=-1 if table.ratio is None else table.ratio,
                volume_mm3=args.volume,
                size_um=None if pores else args.size,
                alpha=args.alpha,
                kappa=args.kappa,
            )
    if table.ratio is None:
        warning = "The material is saved for tests at R = -1. If not, give --ratio."
        report.data["warnings"].append(warning)
    deliver(args, with_material(report, material))
    material = replace(material, source=simulated_mark(report, "tests") + material.source)
    save_material(material, args.save, force=args.force)
    print(f"Wrote {args.save}. {material.source}", file=sys.stderr)
    return 0
