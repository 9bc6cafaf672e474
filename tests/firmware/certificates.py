from datetime import timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from homereach.times import utc_now


class Certificate:
    def __init__(self, name, issuer=None, may_sign=False, days_left=30):
        self.key = ec.generate_private_key(ec.SECP256R1())
        self.name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        may_sign, issuer = may_sign or issuer is None, issuer or self
        dates = utc_now() - timedelta(days=60), utc_now() + timedelta(days=days_left)
        builder = x509.CertificateBuilder(
            issuer.name, self.name, self.key.public_key(), x509.random_serial_number(), *dates
        ).add_extension(x509.BasicConstraints(may_sign, None), critical=True)
        if not may_sign:
            names = x509.SubjectAlternativeName([x509.DNSName(name)])
            builder = builder.add_extension(names, critical=False)
        signed = builder.sign(issuer.key, hashes.SHA256())
        self.pem, self.der = signed.public_bytes(Encoding.PEM), signed.public_bytes(Encoding.DER)

    def with_key(self):
        return self.pem + self.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
