<EntitiesDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata">
  @idp
  <EntityDescriptor entityID="@marker">
    <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="@marker"/>
    </IDPSSODescriptor>
  </EntityDescriptor>
</EntitiesDescriptor>
