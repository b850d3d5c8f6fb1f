from distverify._base.control import Control

class Share:
    def progress(self) -> tuple[int, float]: ...
    def run(
        self, claim: bytes, share: int, shares: int, control: Control
    ) -> tuple[int, str, int]: ...
