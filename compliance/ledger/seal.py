"""The installation's seal on a copy of record: a PDF signature with a key that it makes on first use."""

import hashlib
import io
import logging
import re
import warnings
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.conf import settings

from compliance.ledger.keys import write_key

_NAME = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "AirLedger seal")])
# RFC 5280's date for a certificate that does not expire.
_NEVER = datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC)
_PEM = serialization.Encoding.PEM

# pyHanko imports algorithms that are on their way out, and that the seal does not use.
warnings.filterwarnings("ignore", ".* is deprecated", module="pyhanko")


class BrokenSealError(Exception):
    pass


class Seal(NamedTuple):
    fingerprint: str
    reason: str


def fingerprint() -> str:
    return x509.load_pem_x509_certificate(_key_file().read_bytes()).fingerprint(hashes.SHA256()).hex()


def sealed(pdf: bytes, reason: str) -> bytes:
    # pyHanko is slow to import, and few processes sign.
    from asn1crypto import keys
    from asn1crypto.x509 import Certificate
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import PdfSignatureMetadata, SimpleSigner, sign_pdf
    from pyhanko.sign.fields import MDPPerm
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    pem, der = _key_file().read_bytes(), serialization.Encoding.DER
    key = serialization.load_pem_private_key(pem, None)
    signer = SimpleSigner(
        Certificate.load(x509.load_pem_x509_certificate(pem).public_bytes(der)),
        keys.PrivateKeyInfo.load(
            key.private_bytes(der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        ),
        SimpleCertificateStore(),  # type: ignore[no-untyped-call]
    )
    about = PdfSignatureMetadata("Seal", reason=reason, certify=True, docmdp_permissions=MDPPerm.NO_CHANGES)
    output = io.BytesIO()
    sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), about, signer, output=output)
    return output.getvalue()


def seal_of(pdf: bytes) -> Seal:
    """The seal, if it covers every byte of the file. Whose key that is, is for the caller."""
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

    logging.getLogger("pyhanko").setLevel(logging.CRITICAL)
    try:
        signatures = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
        if not signatures:
            raise BrokenSealError("It has no seal.")
        signature = signatures[0]
        status = validate_pdf_signature(signature, ValidationContext([signature.signer_cert]), skip_diff=True)
        _, gap_start, gap_end, _ = signature.byte_range
        # The room left for the signature is the one part that it does not cover.
        written = _hex_of(signature.pkcs7_content)
        is_tidy = re.fullmatch(rb"<%b0*>" % written, pdf[gap_start:gap_end]) is not None
    except BrokenSealError:
        raise
    except Exception as error:
        # A damaged file can fail in the parser in any way.
        raise BrokenSealError("It is damaged, or is no PDF.") from error
    if not (status.intact and status.valid and is_tidy):
        raise BrokenSealError("It was changed after it was sealed.")
    # An appended edit leaves the sealed part intact.
    if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        raise BrokenSealError("Something was added to it after it was sealed.")
    return Seal(hashlib.sha256(signature.signer_cert.dump()).hexdigest(), str(signature.sig_object.get("/Reason", "")))


def _hex_of(padded: bytes) -> bytes:
    from asn1crypto.cms import ContentInfo

    return bytes(ContentInfo.load(padded).dump()).hex().upper().encode()


def _key_file() -> Path:
    file = Path(settings.SEAL_FILE)
    if not file.exists():
        write_key(file, _new_key())
    return file


def _new_key() -> bytes:
    key = ec.generate_private_key(ec.SECP256R1())
    signs_only = x509.KeyUsage(True, True, False, False, False, False, False, False, False)
    certificate = (
        x509.CertificateBuilder(_NAME, _NAME, key.public_key(), x509.random_serial_number())
        .not_valid_before(datetime(2000, 1, 1, tzinfo=UTC))
        .not_valid_after(_NEVER)
        .add_extension(signs_only, critical=True)
        .sign(key, hashes.SHA256())
    )
    private = key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return private + certificate.public_bytes(_PEM)
